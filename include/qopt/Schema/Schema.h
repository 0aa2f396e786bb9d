//===- Schema.h - Classes, description and their tables -------------------===//
//
// A schema with description (Definition 2.6 of the paper), and the tables that
// hold its classes. docs/schemas.md gives its language, ODL.
//
// Every relationship is a Member of the class that it starts from, whether it
// is stored, a path or a view. So is every description link.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SCHEMA_SCHEMA_H
#define QOPT_SCHEMA_SCHEMA_H

#include "qopt/Schema/Conjunction.h"
#include <deque>
#include <memory>

namespace qopt {

/// Names are held as the database spells them, without quotes.
struct TableName {
  /// Empty if the name is not qualified.
  std::string Schema;
  std::string Name;

  bool empty() const { return Name.empty(); }
  /// Ignores the case of ASCII letters.
  bool matches(const TableName &O) const;
  /// For messages: `schema.name`.
  std::string str() const;
};

using ColumnList = std::vector<std::string>;

struct Declaration;

/// D | P | <A1: t1, ...> | {t}.
struct ValueType {
  /// Any is an atomic value of a type that is not known.
  enum Kind { Any, Boolean, Integer, Real, String, Object, Tuple, Set };
  /// A Set is any collection. A Dictionary holds tuples of `key` and `value`.
  enum Collection { AsSet, Bag, List, Array, Dictionary };

  Kind K = Any;
  /// The class of an Object, or the fields of a Tuple.
  const Class *Of = nullptr;
  /// What a Set holds.
  std::shared_ptr<const ValueType> Element;
  Collection Form = AsSet;
  /// Of an atomic type that its kind does not tell: `short`, `char`, `date`.
  StringRef Spelling = {};
  /// The size in `string<20>` or `array<long, 3>`, as it is written.
  std::string Bound = {};
  /// The declaration by which the schema names it, if it does.
  const Declaration *Named = nullptr;
  /// Set for an enum, whose values are the Strings of its labels.
  const Declaration *Enum = nullptr;

  static ValueType get(Kind K) { return {K, nullptr, nullptr}; }
  /// An object of a class, or a tuple of a relation or tuple type.
  static ValueType get(const Class &Of);
  static ValueType getSet(ValueType Element, Collection Form = AsSet);

  bool isAtomic() const { return K < Object; }
  bool isSet() const { return K == Set; }
  bool isSequence() const { return Form == List || Form == Array; }
  bool keepsRepeats() const { return Form == Bag || isSequence(); }
  /// This type without its outer Set, if it has one.
  const ValueType &getItem() const { return isSet() ? *Element : *this; }
  /// The subtyping relation of section 2.1.
  bool isSubtypeOf(const ValueType &O) const;
  /// The spelling in ODL.
  std::string str() const;
};

/// The atomic type that ODL calls \p Name, such as `string` or `long`.
std::optional<ValueType> findAtomicType(StringRef Name);
/// `set`, `bag` and so on.
StringRef getCollectionName(ValueType::Collection Form);

/// What ODL names beside classes.
struct Declaration {
  enum Kind { Typedef, Enum, Struct, Union, Exception, Const };

  Kind K = Typedef;
  std::string Name;
  /// The modules around it, and last the class if Owner is set.
  std::vector<std::string> Scope;
  const Class *Owner = nullptr;
  SourceRange Range;
  /// What it stands for. A union is an atomic value of no known type.
  ValueType Ty;
  std::vector<std::string> Labels;
  /// What qopt does not model: a Const's value, or a Union from `switch` on.
  std::string Text;

  bool isType() const { return K < Exception; }
};

/// An operation of a class. qopt knows nothing of what it does.
struct Method {
  struct Parameter {
    /// `in`, `out` or `inout`.
    StringRef Mode;
    ValueType Ty;
    std::string Name;
  };

  std::string Name;
  SourceRange Range;
  /// Unset for `void`.
  std::optional<ValueType> Result;
  std::vector<Parameter> Parameters;
  bool IsOneWay = false;
  /// Its `raises` and `context` clauses, as they are written.
  std::string Clauses;
};

/// `via part_type_part(parent_id, child_id)`: a table of pairs. It may be the
/// table of either end.
struct PairTable {
  TableName Table;
  /// The columns that hold the owner's key.
  ColumnList From;
  /// Those that hold the target's key, or the value. None for a set of tuples.
  ColumnList To;
};

struct Member {
  enum Kind {
    /// An attribute, or a relationship that is a path of length one.
    Stored,
    /// A description link: one μ.
    Description,
    /// A relationship that abbreviates the path in Steps.
    Path,
    /// A relationship that is the conjunctive view in Body.
    View
  };
  /// Whether every row has a meta-object: `always` or `partly described by`.
  enum Totality { Unstated, Always, Partly };

  Kind K = Stored;
  std::string Name;
  SourceRange Range;
  const Class *Owner = nullptr;
  ValueType Ty;
  /// A key column that no attribute declares, readable as one all the same; or
  /// a link that was given no name.
  bool IsImplicit = false;
  /// The inherited member whose type this one narrows, and whose value it has.
  const Member *Overridden = nullptr;
  bool IsReadOnly = false;
  /// It is declared as an `attribute`, even if it holds objects.
  bool IsAttribute = false;
  /// What its `inverse` clause names.
  const Member *NamedInverse = nullptr;
  /// The relationship that is known to hold (b, a) just if this holds (a, b).
  const Member *Inverse = nullptr;

  /// In the owner's table: an attribute's column, or a link's or a single
  /// reference's foreign key. Empty if Via maps the member, or nothing does.
  ColumnList Columns;
  /// The unique columns of the target's table that Columns, or Via's To, refer
  /// to. Empty means the target's key: use getTargetColumns().
  ColumnList References;
  std::optional<PairTable> Via;

  Totality Total = Unstated;
  std::vector<const Member *> Steps;
  /// Variables 0 and 1 are the view's two ends. It uses only stored members
  /// and links.
  Conjunction Body;

  /// Lines that the printer puts above the declaration, as comments.
  std::vector<std::string> Comments;

  bool isLink() const { return K == Description; }
  /// The first declaration: queries and conjunctions name only that.
  const Member *getOriginal() const {
    return Overridden ? Overridden->getOriginal() : this;
  }
  /// The class or tuple type that the member leads to, or null.
  const Class *getTarget() const { return Ty.getItem().Of; }
  const ColumnList &getTargetColumns() const;
  /// `Part.part`, for messages.
  std::string getFullName() const;
};

/// A class, a relation or a tuple type: something with members.
struct Class {
  enum Kind { Objects, Relation, Tuple };

  Kind K = Objects;
  /// Empty for a tuple type. It is `M::C` if another module has a `C` too.
  std::string Name;
  SourceRange Range;
  /// The modules around it.
  std::vector<std::string> Scope;
  /// A class that declares an interface's member again has a member of its own.
  bool IsInterface = false;
  /// ODMG's name for the set of its objects, or nothing.
  std::string Extent;
  /// ODMG's keys: lists of members.
  std::vector<std::vector<std::string>> MemberKeys;
  std::vector<Method> Methods;
  /// Those after `extends`, and then the interfaces after `:`.
  std::vector<const Class *> Parents;
  /// Those that this class declares, links included.
  std::vector<const Member *> Members;

  /// A member is stored in the table of the class that declares it. A subclass
  /// shares its key with its parents.
  TableName Table;
  ColumnList Key;
  /// `table part where kind in ("a", "b")`: the class has only these rows.
  std::string KindColumn;
  std::vector<Constant> KindValues;
  /// `changing`: the table's rows come and go in daily use, so no rewrite may
  /// rest on them unchecked.
  bool IsChanging = false;

  /// Lines that the printer puts above the declaration, and at the end of its
  /// body, as comments.
  std::vector<std::string> Comments, BodyComments;

  /// The order ⪯: reflexive and transitive.
  bool isSubclassOf(const Class &O) const;
  /// Own and inherited members, without those that are overridden.
  std::vector<const Member *> getAllMembers() const;
  const Member *findMember(StringRef Name) const;
  /// Own and inherited methods, the nearest first.
  std::vector<const Method *> getAllMethods() const;
  /// Name, without the modules.
  StringRef getOwnName() const;
  /// Own and inherited description links.
  std::vector<const Member *> getLinks() const;
};

/// Meta hom Instance: if Instance holds (a, b), then Meta holds
/// (FromLink(a), ToLink(b)), provided that both links lead somewhere.
struct Homomorphism {
  /// The values of the two links' columns.
  struct Pair {
    std::vector<Constant> From, To;
  };

  const Member *Instance = nullptr;
  /// Null if the pairs were merely observed: only -trust-observed uses those.
  const Member *Meta = nullptr;
  const Member *FromLink = nullptr;
  const Member *ToLink = nullptr;
  std::vector<Pair> Observed;
  SourceRange Range;

  bool isObserved() const { return !Meta; }
};

/// A relationship as a join of tables. Equal variables are equal columns.
struct JoinPattern {
  struct Binding {
    std::string Column;
    /// A variable, or if that is Term::None, the constant Value.
    unsigned Var;
    Constant Value;
  };
  struct Atom {
    TableName Table;
    std::vector<Binding> Bindings;
  };

  std::vector<Atom> Atoms;
  /// The variables that hold the owner's key, and the target's columns
  /// Member::getTargetColumns(). An owner without a key has none: the pattern
  /// is then one atom, the owner's own row.
  std::vector<unsigned> From, To;
  unsigned NumVariables = 0;
};

/// The tables behind a relationship or link, or nothing if a part is unmapped.
std::optional<JoinPattern> getJoinPattern(const Member &Relationship);

/// Owns its classes and members, whose addresses never change.
class Schema {
public:
  Schema() = default;
  Schema(const Schema &) = delete;
  Schema &operator=(const Schema &) = delete;

  /// Classes and relations, in the order of their declarations.
  ArrayRef<const Class *> getClasses() const { return Named; }
  const Class *findClass(StringRef Name) const;
  const Class *findExtent(StringRef Name) const;
  const std::deque<Declaration> &getDeclarations() const {
    return Declarations;
  }
  /// The class or relation that has every row of \p Table, or null.
  const Class *findClassOfTable(const TableName &Table) const;

  ArrayRef<Homomorphism> getHomomorphisms() const { return Homomorphisms; }
  ArrayRef<Constraint> getConstraints() const { return Constraints; }

  /// Whether \p Meta desc \p Instance, closed under inheritance.
  bool describes(const Class &Meta, const Class &Instance) const;
  /// Whether some class is described by \p C, or by a parent of it.
  bool isMetaClass(const Class &C) const;

  /// The text that the ranges point into, or null if the schema was built.
  const SourceFile *getSource() const { return Source.get(); }
  void setSource(std::shared_ptr<const SourceFile> S) { Source = std::move(S); }

  Class &addClass(StringRef Name, Class::Kind K = Class::Objects);
  Declaration &addDeclaration() { return Declarations.emplace_back(); }
  /// Nothing may refer to \p C.
  void removeClass(const Class &C);
  /// An atomic attribute is mapped to the column of its name.
  Member &addMember(Class &Owner, StringRef Name, ValueType Ty);
  Member &addLink(Class &Owner, StringRef Name, const Class &Meta,
                  ColumnList Columns);
  void addHomomorphism(Homomorphism H) {
    Homomorphisms.push_back(std::move(H));
  }
  void addConstraint(Constraint C) { Constraints.push_back(std::move(C)); }

private:
  std::deque<Class> Classes;
  std::deque<Member> Members;
  std::deque<Declaration> Declarations;
  std::vector<const Class *> Named;
  std::vector<Homomorphism> Homomorphisms;
  std::vector<Constraint> Constraints;
  std::shared_ptr<const SourceFile> Source;
};

/// Checks a schema against section 2 of the paper, and its table mapping for
/// consistency. The ODL front end has done so for what it returns.
Error verifySchema(const Schema &S);

} // namespace qopt

#endif // QOPT_SCHEMA_SCHEMA_H
