SELECT p.id FROM port p JOIN port_kind k ON k.code = p.kind WHERE md5(replace(k.code, 'a', k.code)) = ''
