//===- XPathEngine.cpp - Runs XPath on libxml2 ----------------------------===//

#include "qopt/Engine/XPathEngine.h"
#include "qopt/Support/Text.h"
#include <cmath>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>

using namespace qopt;

void XPathDeleter::operator()(xmlXPathCompExpr *Query) const {
  xmlXPathFreeCompExpr(Query);
}
void XPathDeleter::operator()(xmlXPathContext *Context) const {
  xmlXPathFreeContext(Context);
}
void XPathDeleter::operator()(xmlXPathObject *Value) const {
  xmlXPathFreeObject(Value);
}

static void ignoreMessage(void *, const char *, ...) {}

static std::string takeXMLString(xmlChar *Text) {
  std::string Copy = toText(Text).str();
  xmlFree(Text);
  return Copy;
}

ArrayRef<xmlNode *> XPathAnswer::getNodes() const {
  if (Value->type != XPATH_NODESET || !Value->nodesetval)
    return {};
  return {Value->nodesetval->nodeTab, size_t(Value->nodesetval->nodeNr)};
}

/// Each answer has its own copies of namespace nodes, which point to their
/// element.
static bool isSameXPathNode(const xmlNode *A, const xmlNode *B) {
  if (A->type != XML_NAMESPACE_DECL || B->type != XML_NAMESPACE_DECL)
    return A == B;
  const auto *X = reinterpret_cast<const xmlNs *>(A),
             *Y = reinterpret_cast<const xmlNs *>(B);
  return X->next == Y->next && xmlStrEqual(X->prefix, Y->prefix);
}

bool XPathAnswer::operator==(const XPathAnswer &Other) const {
  if (Value->type != Other.Value->type)
    return false;
  if (Value->type != XPATH_NODESET)
    return print() == Other.print();
  ArrayRef<xmlNode *> A = getNodes(), B = Other.getNodes();
  return std::equal(A.begin(), A.end(), B.begin(), B.end(), isSameXPathNode);
}

bool XPathAnswer::isTrue() const { return xmlXPathCastToBoolean(Value.get()); }

std::string XPathAnswer::summarize() const {
  if (Value->type == XPATH_NODESET)
    return pluralize(getNodes().size(), "node");
  return abbreviate(StringRef(print()).split('\n').first);
}

std::string qopt::printXMLNode(xmlNode *Node) {
  if (Node->type == XML_TEXT_NODE || Node->type == XML_CDATA_SECTION_NODE)
    return toText(Node->content).str();
  if (Node->type == XML_NAMESPACE_DECL) {
    const auto *Binding = reinterpret_cast<const xmlNs *>(Node);
    return ("xmlns" + Twine(Binding->prefix ? ":" : "") +
            toText(Binding->prefix) + "=\"" + escapeXML(toText(Binding->href)) +
            "\"")
        .str();
  }
  if (Node->type == XML_ATTRIBUTE_NODE)
    return ((Node->ns ? toText(Node->ns->prefix).str() + ":" : "") +
            toText(Node->name) + "=\"" +
            escapeXML(takeXMLString(xmlNodeGetContent(Node))) + "\"")
        .str();
  if (Node->type == XML_DOCUMENT_NODE)
    Node = xmlDocGetRootElement(Node->doc);
  std::string Text;
  xmlOutputBuffer *Out = xmlOutputBufferCreateIO(
      [](void *To, const char *Bytes, int Size) {
        static_cast<std::string *>(To)->append(Bytes, Size);
        return Size;
      },
      nullptr, &Text, nullptr);
  xmlNodeDumpOutput(Out, Node->doc, Node, 0, 0, "UTF-8");
  xmlOutputBufferClose(Out);
  return Text;
}

std::string XPathAnswer::print() const {
  if (Value->type != XPATH_NODESET)
    return takeXMLString(xmlXPathCastToString(Value.get())) + "\n";
  std::string Text;
  for (xmlNode *Node : getNodes())
    Text += printXMLNode(Node) + "\n";
  return Text;
}

XPathEngine::XPathEngine(XMLTree Tree,
                         const std::map<std::string, std::string> &Namespaces)
    : Document(std::move(Tree)), Context(xmlXPathNewContext(Document.get())) {
  // With a handler, libxml2 keeps an error in the context and prints nothing.
  Context->error = [](void *, auto *) {};
  // Without this, attributes are written with references for all but ASCII.
  if (!Document->encoding)
    Document->encoding = xmlStrdup(toXMLText("UTF-8"));
  for (const auto &[Prefix, URI] : Namespaces)
    xmlXPathRegisterNs(Context.get(), toXMLText(Prefix), toXMLText(URI));
}

void XPathEngine::setVariable(const std::string &Name,
                              const std::string &Value) {
  double Number = xmlXPathCastStringToNumber(toXMLText(Value));
  bool IsNumber = !std::isnan(Number) &&
                  takeXMLString(xmlXPathCastNumberToString(Number)) == Value;
  if (IsNumber)
    setNumber(Name, Number);
  else
    setString(Name, Value);
}

void XPathEngine::setNumber(const std::string &Name, double Value) {
  xmlXPathRegisterVariable(Context.get(), toXMLText(Name),
                           xmlXPathNewFloat(Value));
}

void XPathEngine::setString(const std::string &Name, const std::string &Value) {
  xmlXPathRegisterVariable(Context.get(), toXMLText(Name),
                           xmlXPathNewString(toXMLText(Value)));
}

Error XPathEngine::takeError() {
  int Code = Context->lastError.code;
  xmlResetError(&Context->lastError);
  switch (Code) {
  case XML_XPATH_UNDEF_VARIABLE_ERROR:
    return makeError("", "xpath-failed",
                     "a variable has no value; give it with -param NAME=VALUE");
  case XML_XPATH_UNKNOWN_FUNC_ERROR:
    return makeError("", "xpath-failed",
                     "the query calls a function that libxml2 does not have");
  case XML_XPATH_UNDEF_PREFIX_ERROR:
    return makeError("", "xpath-failed",
                     "a prefix is not bound; bind it with -ns PREFIX=URI");
  case XML_XPATH_INVALID_TYPE:
  case XML_XPATH_INVALID_OPERAND:
    return makeError("", "xpath-failed", "a value has the wrong type");
  case XML_ERR_OK: // It records neither cause in the context.
  case XML_ERR_NO_MEMORY:
    return makeError("", "xpath-failed",
                     "libxml2 gives up: it is out of memory, or one step has "
                     "more than 10 million nodes");
  default:
    return makeError("", "xpath-failed",
                     "libxml2 refuses the query, with its error " +
                         Twine(Code));
  }
}

Expected<CompiledXPath> XPathEngine::compile(const std::string &Query) {
  CompiledXPath Compiled(xmlXPathCtxtCompile(Context.get(), toXMLText(Query)));
  if (!Compiled)
    return takeError();
  return Compiled;
}

Expected<XPathAnswer> XPathEngine::run(const CompiledXPath &Query,
                                       xmlNode *Start) {
  Context->node = Start ? Start : reinterpret_cast<xmlNode *>(Document.get());
  Context->contextSize = Context->proximityPosition = 1;
  // A few errors go to this thread's handler too, which prints by default.
  xmlGenericErrorFunc HostHandler = xmlGenericError;
  void *HostData = xmlGenericErrorContext;
  xmlSetGenericErrorFunc(nullptr, ignoreMessage);
  xmlXPathObject *Value = xmlXPathCompiledEval(Query.get(), Context.get());
  xmlSetGenericErrorFunc(HostData, HostHandler);
  if (!Value)
    return takeError();
  return XPathAnswer(Value);
}

Expected<XPathAnswer> XPathEngine::run(const std::string &Query,
                                       xmlNode *Start) {
  Expected<CompiledXPath> Compiled = compile(Query);
  if (!Compiled)
    return Compiled.takeError();
  return run(*Compiled, Start);
}
