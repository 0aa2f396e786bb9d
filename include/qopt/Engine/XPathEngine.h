//===- XPathEngine.h - Runs XPath on libxml2 ------------------------------===//

#ifndef QOPT_ENGINE_XPATHENGINE_H
#define QOPT_ENGINE_XPATHENGINE_H

#include "qopt/Document/XML.h"
#include <map>

struct _xmlXPathCompExpr;
struct _xmlXPathContext;
struct _xmlXPathObject;

namespace qopt {

struct XPathDeleter {
  void operator()(_xmlXPathCompExpr *Query) const;
  void operator()(_xmlXPathContext *Context) const;
  void operator()(_xmlXPathObject *Value) const;
};
using CompiledXPath = std::unique_ptr<_xmlXPathCompExpr, XPathDeleter>;

/// An element or an attribute as XML, or the text of a text node.
std::string printXMLNode(_xmlNode *Node);

/// A value. It must not outlive its engine.
class XPathAnswer {
public:
  explicit XPathAnswer(_xmlXPathObject *Value) : Value(Value) {}

  /// The same value, or the same nodes in the same order.
  bool operator==(const XPathAnswer &Other) const;
  /// Empty unless this is a set of nodes.
  ArrayRef<_xmlNode *> getNodes() const;
  /// As boolean() has it.
  bool isTrue() const;
  /// "3 nodes", or the value.
  std::string summarize() const;
  /// A line for each node, as XML, or the value.
  std::string print() const;

private:
  std::unique_ptr<_xmlXPathObject, XPathDeleter> Value;
};

/// One document in memory, for one thread.
class XPathEngine {
public:
  XPathEngine(XMLTree Document,
              const std::map<std::string, std::string> &Namespaces);

  /// \p Value is a number if it reads as one, and else a string.
  void setVariable(const std::string &Name, const std::string &Value);
  void setNumber(const std::string &Name, double Value);
  void setString(const std::string &Name, const std::string &Value);
  Expected<CompiledXPath> compile(const std::string &Query);
  /// From \p Start, or else from the document node.
  Expected<XPathAnswer> run(const CompiledXPath &Query,
                            _xmlNode *Start = nullptr);
  Expected<XPathAnswer> run(const std::string &Query,
                            _xmlNode *Start = nullptr);

private:
  Error takeError();

  XMLTree Document;
  std::unique_ptr<_xmlXPathContext, XPathDeleter> Context;
};

} // namespace qopt

#endif // QOPT_ENGINE_XPATHENGINE_H
