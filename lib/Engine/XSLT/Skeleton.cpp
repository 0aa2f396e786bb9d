//===- Skeleton.cpp - Turns a Schematron schema into a stylesheet ---------===//

#include "qopt/Engine/XSLTEngine.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

static std::string getSkeletonFolder() {
  if (const char *Given = std::getenv("QOPT_SCHEMATRON"); Given && *Given)
    return Given;
  return "/usr/lib/python3/dist-packages/lxml/isoschematron/resources/xsl/"
         "iso-schematron-xslt1";
}

Expected<XMLInput>
qopt::translateSchematron(const XMLInput &Schema,
                          const SheetParameters &Parameters) {
  XMLInput Current = Schema;
  for (const char *Name : {"iso_dsdl_include.xsl", "iso_abstract_expand.xsl",
                           "iso_svrl_for_xslt1.xsl"}) {
    std::string Path = getSkeletonFolder() + "/" + Name;
    if (!llvm::sys::fs::exists(Path))
      return makeError(Path, "no-engine",
                       "the ISO Schematron skeleton for XSLT 1.0 is not here; "
                       "install Debian's python3-lxml, or name its folder in "
                       "QOPT_SCHEMATRON");
    Expected<XMLInput> Stage = XMLInput::load(Path);
    if (!Stage)
      return Stage.takeError();
    Expected<Transformation> Done = transform(*Stage, Current, Parameters);
    if (!Done)
      return Done.takeError();
    if (Done->Terminated ||
        !StringRef(Done->Output).trim(XMLSpace).ends_with(">"))
      return makeError(Schema.Path, "bad-schematron",
                       "the ISO skeleton for XSLT 1.0 cannot compile this: " +
                           StringRef(Done->Messages).trim());
    Current = {Schema.Path, std::move(Done->Output)};
  }
  // Its lines are not the schema's, but its references start from there.
  Current.Path += " (compiled)";
  return Current;
}
