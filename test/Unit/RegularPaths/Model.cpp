//===- Model.cpp - The paper's section 4, plainly -------------------------===//

#include "Model.h"
#include "qopt/Meta/GraphFile.h"
#include <cstdlib>
#include <functional>
#include <stdexcept>

using namespace model;

namespace {
/// Reads a query as the function that it denotes.
class Denotation {
public:
  using Function = std::function<NodeSet(const NodeSet &)>;

  Denotation(llvm::StringRef Text, const Graph &G) : Text(Text), G(G) {}

  Function readAll() {
    Function F = readUnion();
    expect(Text.trim().empty());
    return F;
  }

private:
  void expect(bool Holds) const {
    if (!Holds)
      throw std::runtime_error("not a path query, at: " + Text.str());
  }
  bool take(llvm::StringRef Token) {
    Text = Text.ltrim();
    return Text.consume_front(Token);
  }
  static Function compose(const Function &A, const Function &B) {
    return [=](const NodeSet &From) { return B(A(From)); };
  }
  static NodeSet unite(NodeSet A, const NodeSet &B) {
    A.insert(B.begin(), B.end());
    return A;
  }

  Function readUnion() {
    Function A = readPostfix();
    while (take("."))
      A = compose(A, readPostfix());
    if (!take("|"))
      return A;
    return [A, B = readUnion()](const NodeSet &From) {
      return unite(A(From), B(From));
    };
  }

  Function readPostfix() {
    Function F = readPrimary();
    while (true) {
      if (take("*")) {
        F = [Body = F](NodeSet All) {
          for (size_t Size = 0; std::exchange(Size, All.size()) != All.size();)
            All = unite(All, Body(All));
          return All;
        };
        continue;
      }
      if (!take("["))
        return F;
      do
        F = compose(F, readCondition());
      while (take("and"));
      expect(take("]"));
    }
  }

  Function readCondition() {
    std::function<bool(unsigned)> Holds;
    if (bool IsLink = take("of=\""); IsLink || take("k=\"")) {
      std::string Value = Text.split('"').first.str();
      Text = Text.split('"').second;
      Holds = [this, IsLink, Value](unsigned N) {
        return Value == (IsLink ? "m" + std::to_string(G[N].Mu) : G[N].Value);
      };
    } else {
      Holds = [Path = readUnion()](unsigned N) { return !Path({N}).empty(); };
    }
    return [Holds](const NodeSet &From) {
      NodeSet To;
      llvm::copy_if(From, std::inserter(To, To.end()), Holds);
      return To;
    };
  }

  Function readPrimary() {
    if (take("{}"))
      return [](const NodeSet &) { return NodeSet(); };
    if (take("()"))
      return [](const NodeSet &From) { return From; };
    if (take("(")) {
      Function F = readUnion();
      expect(take(")"));
      return F;
    }
    std::string Tag = Text.take_front().str();
    expect(Tag >= "a" && Tag <= "z" && take(Tag));
    return [this, Tag](const NodeSet &From) {
      NodeSet To;
      for (unsigned N : From)
        for (unsigned Child : G[N].Children)
          if (G[Child].Tag == Tag)
            To.insert(Child);
      return To;
    };
  }

  llvm::StringRef Text;
  const Graph &G;
};
} // namespace

NodeSet model::evaluate(const std::string &Query, const Graph &Instance) {
  return Denotation(Query, Instance).readAll()({0});
}

bool model::simulates(const Graph &Meta, const Graph &Instance) {
  std::vector<std::vector<bool>> Fits(Instance.size(),
                                      std::vector<bool>(Meta.size(), true));
  auto StillFits = [&](const Vertex &V, const Vertex &M) {
    return (M.Tag == "*" || M.Tag == V.Tag) &&
           (V.Value.empty() || M.Allowed.empty() || M.Allowed.count(V.Value)) &&
           llvm::all_of(V.Children, [&](unsigned Child) {
             return llvm::any_of(M.Children,
                                 [&](unsigned N) { return Fits[Child][N]; });
           });
  };
  for (bool Changed = true; std::exchange(Changed, false);)
    for (unsigned V = 0; V < Instance.size(); ++V)
      for (unsigned M = 0; M < Meta.size(); ++M)
        if (Fits[V][M] && !StillFits(Instance[V], Meta[M])) {
          Fits[V][M] = false;
          Changed = true;
        }
  return Fits[0][0];
}

static std::string writeMetaNode(const Graph &Meta, unsigned N, NodeSet &Seen) {
  std::string Id = "\"m" + std::to_string(N) + "\"";
  if (!Seen.insert(N).second)
    return "<ref to=" + Id + "/>";
  const Vertex &V = Meta[N];
  std::string Text = V.Tag == "*" ? "<any" : "<element name='" + V.Tag + "'";
  Text += " label=" + Id + " id=" + Id + ">";
  if (!V.Allowed.empty()) {
    Text += "<attribute name='k' values='closed'>";
    for (const std::string &Value : V.Allowed)
      Text += "<value>" + Value + "</value>";
    Text += "</attribute>";
  }
  for (unsigned Child : V.Children)
    Text += writeMetaNode(Meta, Child, Seen);
  return Text + (V.Tag == "*" ? "</any>" : "</element>");
}

std::string model::writeMeta(const Graph &Meta) {
  NodeSet Seen;
  return "<meta-level xmlns='urn:qopt:meta-level' version='1'>" +
         writeMetaNode(Meta, 0, Seen) + "</meta-level>";
}

static std::string writeElement(const Graph &G, unsigned N, bool HasLinks,
                                NodeSet &Seen) {
  std::string Text = "<" + G[N].Tag + " id='" + std::to_string(N) + "'";
  std::string References, Inside;
  for (unsigned Child : G[N].Children)
    if (Seen.insert(Child).second)
      Inside += writeElement(G, Child, HasLinks, Seen);
    else
      References += " " + std::to_string(Child);
  if (!G[N].Value.empty())
    Text += " k='" + G[N].Value + "'";
  if (HasLinks)
    Text += " of='m" + std::to_string(G[N].Mu) + "'";
  return Text + " refs='" + References + "'>" + Inside + "</" + G[N].Tag + ">";
}

std::string model::writeDocument(const Graph &Instance, bool HasLinks) {
  NodeSet Seen = {0};
  return writeElement(Instance, 0, HasLinks, Seen);
}

qopt::Optimizer model::makeOptimizer(const Graph &Meta, qopt::Options Opts) {
  qopt::Resources Data;
  Data.Graph = std::make_shared<qopt::MetaGraph>(
      llvm::cantFail(qopt::parseMetaGraph("meta.xml", writeMeta(Meta))));
  Opts.Language = "rpq";
  Opts.VerifyEach = true;
  return llvm::cantFail(qopt::Optimizer::create(Opts, Data));
}

Graph Generator::makeMeta(bool IsAcyclic) {
  Graph Meta = {{"r"}};
  for (unsigned Count = 3 + pick(6); Count > 0; --Count) {
    Meta[pick(Meta.size())].Children.insert(Meta.size());
    Meta.push_back({pick(12) ? makeTag() : "*"});
    for (unsigned Values = pick(3); Values > 0; --Values)
      Meta.back().Allowed.insert(makeValue());
  }
  for (unsigned Count = 1 + pick(6); Count > 0; --Count) {
    unsigned From = pick(Meta.size()), To = 1 + pick(Meta.size() - 1);
    if (!IsAcyclic || From < To)
      Meta[From].Children.insert(To);
  }
  return Meta;
}

Graph Generator::makeInstance(const Graph &Meta, bool IsTree) {
  Graph Instance = {{"r"}};
  for (unsigned N = 0; N < Instance.size(); ++N)
    for (unsigned Mu : Meta[Instance[N].Mu].Children)
      for (unsigned Copies = (pick(6) + 2) / 3; Copies > 0; --Copies) {
        unsigned Old = pick(Instance.size());
        while (Old < Instance.size() && Instance[Old].Mu != Mu)
          ++Old;
        if (!IsTree && Old < Instance.size() && pick(2)) {
          Instance[N].Children.insert(Old);
        } else if (Instance.size() < 30) {
          const Vertex &M = Meta[Mu];
          std::string Tag = M.Tag == "*" ? makeTag() : M.Tag;
          std::string Value = makeValue();
          if (!M.Allowed.empty() && !M.Allowed.count(Value))
            Value.clear();
          Instance[N].Children.insert(Instance.size());
          Instance.push_back({Tag, {}, Value, {}, Mu});
        }
      }
  return Instance;
}

std::string Generator::makeQuery(unsigned Depth) {
  if (Depth == 0)
    return pick(10) ? makeTag() : pick(8) ? "()" : "{}";
  std::string A = makeQuery(Depth - 1), B = makeQuery(pick(Depth));
  switch (pick(9)) {
  case 0:
  case 1:
    return A + "." + B;
  case 2:
    return "(" + A + "|" + B + ")";
  case 3:
    return "(" + A + "|" + B + ")*";
  case 4:
    return "(" + A + ")*";
  case 5:
    return "(a|b|c)*." + A;
  case 6:
    return A + "[" + B + "]";
  case 7:
    return A + "[k=\"" + makeValue() + "\"]";
  default:
    return "(" + A + "[" + B + " and k=\"" + makeValue() + "\"]|" + B + ")";
  }
}

unsigned model::getScale(const char *Name, unsigned Usual) {
  const char *Text = std::getenv(Name);
  unsigned Scale = 0;
  return Text && !llvm::StringRef(Text).getAsInteger(10, Scale)
             ? std::max(Scale, Usual)
             : Usual;
}
