//===- URI.cpp - The local file that a reference names --------------------===//

#include "qopt/Document/URI.h"
#include "qopt/Document/XML.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <libxml/catalog.h>
#include <libxml/uri.h>

using namespace qopt;

static std::optional<std::string> findFileAt(StringRef From, StringRef URI) {
  if (!URI.consume_front_insensitive("file://localhost") &&
      !URI.consume_front_insensitive("file://") &&
      !URI.consume_front_insensitive("file:") && URI.contains("://"))
    return std::nullopt;
  char *Plain = xmlURIUnescapeString(URI.str().c_str(), 0, nullptr);
  llvm::SmallString<128> Path;
  if (!URI.starts_with("/"))
    Path = llvm::sys::path::parent_path(From);
  llvm::sys::path::append(Path, StringRef(Plain));
  xmlFree(Plain);
  // As in any URI, `..` takes off the name before it, even that of a link.
  llvm::sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  if (Path == "-")
    Path = "./-";
  if (!llvm::sys::fs::is_regular_file(Path))
    return std::nullopt;
  return Path.str().str();
}

std::optional<std::string> qopt::findLocalFile(StringRef From,
                                               StringRef Reference) {
  std::string URI = Reference.trim(XMLSpace).str();
  if (std::optional<std::string> Path = findFileAt(From, URI))
    return Path;
  xmlChar *Listed = xmlCatalogResolve(nullptr, toXMLText(URI));
  if (!Listed)
    Listed = xmlCatalogResolveURI(toXMLText(URI));
  if (!Listed)
    return std::nullopt;
  std::optional<std::string> Path = findFileAt("", toText(Listed));
  xmlFree(Listed);
  return Path;
}

std::string qopt::getAbsolutePath(StringRef Path) {
  llvm::SmallString<128> Full(Path);
  if (llvm::sys::fs::make_absolute(Full))
    Full = "/" + Path.str();
  llvm::sys::path::remove_dots(Full, /*remove_dot_dot=*/true);
  return Full.str().str();
}

std::string qopt::getCanonicalPath(StringRef Path) {
  llvm::SmallString<128> Real;
  return llvm::sys::fs::real_path(Path, Real) ? Path.str() : Real.str().str();
}
