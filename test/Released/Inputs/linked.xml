<db><part of="m1"><prop name="color"/></part><part of="m2"/></db>
