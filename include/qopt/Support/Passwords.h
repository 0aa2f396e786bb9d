//===- Passwords.h - Connection strings, and the secrets in them ----------===//

#ifndef QOPT_SUPPORT_PASSWORDS_H
#define QOPT_SUPPORT_PASSWORDS_H

#include "qopt/Support/LLVM.h"
#include <string>

namespace qopt {

/// Whether \p Text starts as libpq's `key=value` form does.
bool startsWithConnectionKeyword(StringRef Text);

/// Whether the value of this connection parameter is a secret.
bool isSecretKeyword(StringRef Keyword);

/// \p Text, with `***` for whatever may be a password in a connection string
/// of any form, even a malformed one. The name of an existing file is kept.
std::string hidePassword(StringRef Text);

} // namespace qopt

#endif // QOPT_SUPPORT_PASSWORDS_H
