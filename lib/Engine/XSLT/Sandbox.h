//===- Sandbox.h - Holds what libxml2 reads, writes and says --------------===//

#ifndef QOPT_LIB_ENGINE_XSLT_SANDBOX_H
#define QOPT_LIB_ENGINE_XSLT_SANDBOX_H

#include "qopt/Engine/XSLTEngine.h"
#include <libxml/parser.h>

namespace qopt {

/// While one lives, libxml2 reads neither the network nor a database, and its
/// messages and the files that it writes are kept here.
class Sandbox {
public:
  Sandbox();
  Sandbox(const Sandbox &) = delete;
  Sandbox &operator=(const Sandbox &) = delete;
  ~Sandbox();

  /// Also makes the includes of \p File stand for the files of their names.
  Expected<XMLTree> parse(const XMLInput &File);
  /// Likewise for a source document, which may be HTML.
  Expected<XMLTree> parseSource(const XMLInput &File);
  StringRef getLog() const { return Log; }
  std::string takeLog() { return std::exchange(Log, {}); }
  /// An error with the log as its notes.
  Error takeError(StringRef File, StringRef Name, const Twine &Message);

  /// A handler of messages, which takes any context.
  static void log(void *, const char *Format, ...);

  /// As those of xsltproc.
  static constexpr int ParseOptions = XML_PARSE_NOENT | XML_PARSE_DTDLOAD |
                                      XML_PARSE_DTDATTR | XML_PARSE_NOCDATA |
                                      XML_PARSE_NONET;

  std::map<std::string, std::string> Written;

private:
  static xmlParserInput *openToRead(const char *URI, const char *PublicId,
                                    xmlParserCtxt *Parser);
  static xmlOutputBuffer *openToWrite(const char *URI,
                                      xmlCharEncodingHandler *Encoder, int);

  static inline Sandbox *Active = nullptr;
  const XMLInput *Parsed = nullptr;
  std::string Log;
  xmlExternalEntityLoader OldReader;
  xmlOutputBufferCreateFilenameFunc OldWriter;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_XSLT_SANDBOX_H
