//===- Sandbox.cpp - Holds what libxml2 reads, writes and says ------------===//

#include "Engine/XSLT/Sandbox.h"
#include "qopt/Document/HTML.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include <climits>
#include <cstdarg>

using namespace qopt;

Sandbox::Sandbox()
    : OldReader((xmlInitParser(), xmlGetExternalEntityLoader())),
      OldWriter(xmlOutputBufferCreateFilenameDefault(openToWrite)) {
  assert(!Active && "libxml2 has one set of handlers");
  Active = this;
  xmlSetExternalEntityLoader(openToRead);
  xmlSetGenericErrorFunc(nullptr, log);
}

Sandbox::~Sandbox() {
  xmlSetGenericErrorFunc(nullptr, nullptr);
  xmlSetExternalEntityLoader(OldReader);
  xmlOutputBufferCreateFilenameDefault(OldWriter);
  Active = nullptr;
}

// NOLINTNEXTLINE(cert-dcl50-cpp): libxml2's handlers are variadic.
void Sandbox::log(void *, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  char *Text = nullptr;
  int Size = vasprintf(&Text, Format, Arguments);
  va_end(Arguments);
  if (Size < 0)
    return;
  if (Active)
    Active->Log.append(Text, Size);
  free(Text);
}

xmlParserInput *Sandbox::openToRead(const char *URI, const char *PublicId,
                                    xmlParserCtxt *Parser) {
  std::optional<std::string> Path = findLocalFile("", StringRef(URI));
  if (!Path)
    return xmlNoNetExternalEntityLoader(URI, PublicId, Parser);
  if (llvm::errorToBool(refuseDatabaseFile(*Path))) {
    Active->Log += "'" + *Path + "' is a database, and is not read\n";
    return nullptr;
  }
  const auto &Includes = Active->Parsed->Includes;
  auto Found = Includes.find(getAbsolutePath(*Path));
  if (Found == Includes.end())
    return xmlNoNetExternalEntityLoader(URI, PublicId, Parser);
  xmlParserInput *Input =
      xmlNewIOInputStream(Parser,
                          xmlParserInputBufferCreateMem(
                              Found->second.data(), int(Found->second.size()),
                              XML_CHAR_ENCODING_NONE),
                          XML_CHAR_ENCODING_NONE);
  if (Input)
    Input->filename = xmlMemStrdup(URI);
  return Input;
}

xmlOutputBuffer *Sandbox::openToWrite(const char *URI,
                                      xmlCharEncodingHandler *Encoder, int) {
  auto Append = [](void *File, const char *Bytes, int Size) {
    static_cast<std::string *>(File)->append(Bytes, Size);
    return Size;
  };
  return xmlOutputBufferCreateIO(Append, nullptr, &Active->Written[URI].erase(),
                                 Encoder);
}

Error Sandbox::takeError(StringRef File, StringRef Name, const Twine &Message) {
  // After endless recursion, libxslt lists its stacks.
  constexpr unsigned MostNotes = 12;
  Diagnostic D = Diagnostic::get(Severity::Error, File, Name, Message);
  std::string Text = takeLog();
  SmallVector<StringRef> Lines;
  llvm::SplitString(Text, Lines, "\n");
  for (StringRef Line : ArrayRef(Lines).take_front(MostNotes))
    D.note(Line);
  return makeError(std::move(D));
}

Expected<XMLTree> Sandbox::parse(const XMLInput &File) {
  if (File.Bytes.size() > INT_MAX)
    return makeError(File.Path, "bad-xml", "libxslt takes no file over 2 GB");
  Parsed = &File;
  XMLTree Tree(xmlReadMemory(File.Bytes.data(), int(File.Bytes.size()),
                             getFileURI(File.Path).c_str(), nullptr,
                             ParseOptions));
  if (!Tree)
    return takeError(File.Path, "bad-xml", "this is not well-formed XML");
  return Tree;
}

Expected<XMLTree> Sandbox::parseSource(const XMLInput &File) {
  return isHTML(File.Path, File.Bytes) ? parseHTML(File.Path, File.Bytes)
                                       : parse(File);
}

Expected<XMLTree> XMLInput::parse() const {
  return Sandbox().parseSource(*this);
}

Expected<XMLInput> XMLInput::load(StringRef Path) {
  XMLInput File{Path == "-" ? "<stdin>" : Path.str(), ""};
  InputStream Stream = InputStream::open(Path);
  char Block[BUFSIZ];
  while (size_t Size = Stream.read(Block, sizeof(Block)))
    File.Bytes.append(Block, Size);
  if (!Stream.getFailure().empty())
    return makeError(File.Path, "cannot-read", Stream.getFailure());
  return File;
}
