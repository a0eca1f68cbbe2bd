//! The constructs that a program may have, and how many programs have each.

/// What a construct cannot do without.
#[derive(Clone, Copy)]
pub enum Needs {
    Nothing,
    Loops,
    Calls,
    Pointers,
    FunctionValues,
    /// It brings types or operators of its own, so none may be ruled out.
    Everything,
    /// It takes objects as bytes, which only some programs do. It needs everything, and pointers.
    Memory,
    /// It may be undefined.
    Sloppiness,
}

macro_rules! constructs {
    ($($construct:ident $percent:literal $needs:ident $name:literal,)*) => {
        /// Something that a program may be without. `Core` stands for all else.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Construct { Core, $($construct),* }

        /// With the share of programs that take it, among those that have what it needs.
        pub const CONSTRUCTS: &[(Construct, usize, Needs, &str)] =
            &[$((Construct::$construct, $percent, Needs::$needs, $name)),*];
    };
}

constructs! {
    VariableBounds 65 Loops "a loop whose bound is an input or a variable",
    Strides 55 Loops "a loop with a huge, wrapping or shifting stride, or an exit of another type",
    Draining 35 Loops "a loop that shifts, divides or masks a value away",
    TwoCounters 25 Loops "a loop with two counters",
    OpenLoops 15 Loops "a loop on any test",
    LongLoops 100 Loops "a loop of 256 to 100,000 turns",
    WhileLoops 60 Loops "a counter that outlives its loop",
    EndlessLoops 45 Loops "an endless loop with a `break`",
    EmptyBodies 35 Loops "a loop with an empty body",
    GotoLoops 30 Loops "a loop made of `goto`",
    TwoEntries 30 Loops "a loop with two entries",
    Tangles 15 Loops "labels and cases at any depth",
    Bypasses 15 Nothing "a jump past a declaration",
    Cases 40 Nothing "cases that are far apart, share a body or have no braces",
    BareBodies 35 Nothing "a body without braces, or `else if`",
    Negations 45 Nothing "a negated `&&` or `||`, or a test of a test",
    SharedConstants 50 Nothing "two comparisons that share a constant",
    Retests 55 Nothing "a test of what was just tested or related",
    FencePosts 40 Nothing "a fence post",
    Repetitions 40 Nothing "an expression that stands twice",
    EffectsInTests 40 Nothing "an effect inside a test",
    Effects 35 Nothing "an effect as an operand",
    Sizes 20 Everything "`sizeof` or `_Alignof`",
    Spellings 25 Nothing "a character, octal or binary literal, or a unary plus",
    Macros 15 Nothing "a constant that is a macro",
    Folding 30 Nothing "a constant expression",
    KnownValues 30 Nothing "arithmetic on variables whose values are known",
    VoidFunctions 50 Calls "a function with no result or no parameters",
    Predicates 35 Everything "a function that returns `_Bool`",
    TailCalls 50 Calls "a call whose result is returned as it is",
    MutualRecursion 40 Calls "mutual recursion",
    Namesakes 30 Calls "a function named like one of the library",
    OldDefinitions 10 Calls "a definition in the style of K&R",
    Bodiless 30 Nothing "a function with no body",
    Repeatable 6 Everything "a `const` or `pure` function with no body",
    Models 30 Everything "a library function that computes, reads or waits",
    Characters 8 Everything "a function of `<ctype.h>`",
    LibraryWrites 8 Everything "`errno`, `scanf`, or `time` with a pointer",
    Output 15 Everything "output in other formats, or to a stream",
    Prototypes 20 Nothing "library functions declared without their headers",
    Assertions 30 Nothing "an assertion",
    Assumptions 20 Nothing "an assumption",
    Exits 25 Nothing "a call that ends the run",
    Externs 10 Nothing "a variable that another file defines",
    Arguments 5 Pointers "`argc`",
    Null 50 Pointers "a pointer that may be null",
    PointerComparisons 50 Pointers "a comparison of pointers",
    PointersToPointers 45 Pointers "a pointer to a pointer",
    GlobalPointers 40 Pointers "a global or static pointer",
    ReturnedPointers 50 Pointers "a function that returns a pointer",
    VoidPointers 15 Pointers "a pointer to `void`",
    CompoundLiterals 15 Pointers "a compound literal",
    ChangingCallees 75 FunctionValues "a function pointer that changes, or is passed",
    Enums 20 Everything "an enum",
    Typedefs 25 Everything "a typedef",
    Const 35 Nothing "a `const` object",
    Volatile 8 Nothing "a `volatile` object",
    LongLong 40 Nothing "`long long`",
    PlainChar 40 Nothing "plain `char`",
    Declarators 30 Nothing "several declarators, or a storage class",
    Shadowing 25 Nothing "a variable that hides another",
    Unset 50 Sloppiness "a variable that may be read before it is written",
    C11 10 Everything "`_Generic`, `_Static_assert`, and the other words of C11",
    StatementExpressions 12 Nothing "a statement expression",
    Gnu 15 Nothing "a case range, `?:` with no middle, or `typeof`",
    Attributes 15 Everything "an attribute, or one of GCC's rarer words",
    Arrays 75 Memory "an array of integers",
    PointerArrays 35 Memory "an array of pointers",
    Walks 50 Memory "a pointer that moves through an array",
    VariableLengths 20 Memory "an array of variable length, or `alloca`",
    Structs 60 Memory "a struct",
    StructCalls 50 Memory "a struct, or a pointer to one, that is passed or returned",
    BitFields 35 Memory "a bit-field",
    Unions 35 Memory "a union",
    Strings 35 Memory "a string, with the functions of `<string.h>`",
    ByteAccess 45 Memory "an object that is accessed or copied as bytes",
    Blocks 40 Memory "an array on the heap",
    Lists 30 Memory "a linked list",
    Wrappers 50 Memory "a function that wraps `malloc`",
    Addresses 10 Memory "a pointer that is cast to an integer and back",
    MemoryFaults 12 Memory "an access that may be out of bounds, or too late",
}

impl Construct {
    pub fn all() -> impl Iterator<Item = Construct> {
        CONSTRUCTS.iter().map(|it| it.0)
    }

    /// `Core` has none.
    pub fn name(self) -> Option<&'static str> {
        Some(CONSTRUCTS[(self as usize).checked_sub(1)?].3)
    }
}
