//===- Passwords.cpp - Connection strings, and the secrets in them --------===//
//
// People forget to quote or encode the spaces, '@', '/' and '&' of a password.
// So a password is taken to last until the next parameter that libpq knows.
//
//===----------------------------------------------------------------------===//

#include "qopt/Support/Passwords.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

bool qopt::isSecretKeyword(StringRef Keyword) {
  return llvm::any_of(
      ArrayRef<StringRef>{"password", "passwd", "pwd", "secret", "token",
                          "scram_client_key", "scram_server_key"},
      [&](StringRef End) { return Keyword.ends_with_insensitive(End); });
}

/// The "Parameter Key Words" of PostgreSQL 18's manual.
static bool isConnectionKeyword(StringRef Keyword) {
  static constexpr llvm::StringLiteral Known =
      " application_name channel_binding client_encoding connect_timeout dbname"
      " fallback_application_name gssdelegation gssencmode gsslib host hostaddr"
      " keepalives keepalives_count keepalives_idle keepalives_interval"
      " krbsrvname load_balance_hosts max_protocol_version min_protocol_version"
      " oauth_client_id oauth_client_secret oauth_issuer oauth_scope options"
      " passfile password port replication require_auth requirepeer requiressl"
      " scram_client_key scram_server_key service ssl ssl_max_protocol_version"
      " ssl_min_protocol_version sslcert sslcertmode sslcompression sslcrl"
      " sslcrldir sslkey sslkeylogfile sslmode sslnegotiation sslpassword"
      " sslrootcert sslsni target_session_attrs tcp_user_timeout user ";
  return Known.contains((" " + Keyword + " ").str());
}

static bool isKeywordCharacter(char C) {
  return llvm::isAlnum(C) || C == '_' || C == '%';
}

/// Takes `keyword =` off the front of \p Text, and returns the keyword with its
/// percent signs decoded. Returns nothing if \p Text starts otherwise.
static std::string takeKeyword(StringRef &Text) {
  StringRef Word = Text.take_while(isKeywordCharacter);
  StringRef Rest = Text.drop_front(Word.size()).ltrim();
  if (Word.empty() ||
      !(Rest.consume_front("=") || Rest.consume_front_insensitive("%3D")))
    return "";
  Text = Rest.ltrim();
  std::string Keyword, Byte;
  while (!Word.empty()) {
    bool IsEscape = Word[0] == '%' && Word.size() > 2 &&
                    llvm::tryGetFromHex(Word.substr(1, 2), Byte);
    Keyword += IsEscape ? Byte[0] : Word[0];
    Word = Word.drop_front(IsEscape ? 3 : 1);
  }
  return Keyword;
}

bool qopt::startsWithConnectionKeyword(StringRef Text) {
  Text = Text.ltrim();
  return isConnectionKeyword(takeKeyword(Text));
}

/// The offset of the first of \p Separators that a known parameter follows.
static size_t findNextParameter(StringRef Text, StringRef Separators,
                                size_t From = 0) {
  for (size_t At = Text.find_first_of(Separators, From); At != StringRef::npos;
       At = Text.find_first_of(Separators, At + 1)) {
    StringRef Rest = Text.drop_front(At + 1);
    if (Text.take_front(At).ends_with("\\"))
      continue;
    if (isConnectionKeyword(takeKeyword(Rest)))
      return At;
  }
  return Text.size();
}

/// The length of the quoted string that starts \p Value, or 0 if none does.
static size_t measureQuoted(StringRef Value) {
  if (!Value.starts_with("'") && !Value.starts_with("\""))
    return 0;
  for (size_t At = 1; At < Value.size(); At += Value[At] == '\\' ? 2 : 1)
    if (Value[At] == Value[0])
      return At + 1;
  return Value.size();
}

static std::string hideSecretParameters(StringRef Text) {
  std::string Shown;
  while (!Text.empty()) {
    StringRef Value = Text;
    bool IsSecret = isSecretKeyword(takeKeyword(Value));
    if (!IsSecret)
      Value = Text.drop_front(
          std::max<size_t>(Text.take_while(isKeywordCharacter).size(), 1));
    bool InURI =
        StringRef(Shown).ends_with("?") || StringRef(Shown).ends_with("&");
    Shown += Text.drop_back(Value.size());
    Text = Value;
    if (IsSecret && !Value.empty()) {
      Shown += "***";
      Text = Value.drop_front(findNextParameter(Value, InURI ? "&" : " \t\r\n",
                                                measureQuoted(Value)));
    }
  }
  return Shown;
}

/// Hides the middle of `user:password@host`, with or without a scheme.
static std::string hideUserInfo(StringRef Text) {
  size_t Scheme = Text.find("://");
  if (Scheme == StringRef::npos && startsWithConnectionKeyword(Text))
    return Text.str();
  StringRef Rest = Text.drop_front(Scheme == StringRef::npos ? 0 : Scheme + 3);
  StringRef Head = Rest.take_front(findNextParameter(Rest, "?&"));
  size_t Colon = Head.find(':'), End = Head.rfind('@');
  // libpq looks for the '@' as far as the first '/'.
  if (End == StringRef::npos && Rest.find('@') < Rest.find('/'))
    End = Rest.find('@');
  // With the host left out, the password stands where a port would.
  if (End == StringRef::npos && Scheme != StringRef::npos &&
      Colon < Head.find_first_of("/[")) {
    StringRef AfterPort = Head.drop_front(Colon + 1).drop_while(llvm::isDigit);
    if (!AfterPort.empty() && !StringRef("/?,").contains(AfterPort[0]))
      End = Rest.contains('@') ? Rest.rfind('@') : Head.size();
  }
  if (Colon == StringRef::npos || End == StringRef::npos || End <= Colon + 1)
    return Text.str();
  return (Text.drop_back(Rest.size() - Colon - 1) + "***" + Rest.substr(End))
      .str();
}

std::string qopt::hidePassword(StringRef Text) {
  if (Text.find_first_of(":=") == StringRef::npos)
    return Text.str();
  std::string Shown = hideSecretParameters(hideUserInfo(Text));
  return Shown == Text || llvm::sys::fs::exists(Text) ? Text.str() : Shown;
}
