SELECT p.id FROM port p JOIN port_kind k ON k.code = p.kind WHERE k.speed = 10
