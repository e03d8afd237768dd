//! The member names that the engine itself looks up.

macro_rules! metamethods {
    ($($name:ident = $text:literal,)*) => {
        /// A member with a meaning to the engine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Metamethod {
            $(#[doc = concat!("`", $text, "`")] $name,)*
        }

        pub(super) const NAMES: &[&str] = &[$($text,)*];
    };
}

metamethods! {
    Add = "__add",
    Subtract = "__sub",
    Multiply = "__mul",
    Divide = "__div",
    Modulo = "__mod",
    Compare = "__compare",
    Negate = "__negate",
    GetIndex = "__getindex",
    SetIndex = "__setindex",
    ToString = "__tostring",
    ToBool = "__tobool",
    TypeOf = "__typeof",
    Clone = "__clone",
    Call = "__call",
    Construct = "__construct",
    Name = "__name",
    ToInt = "__toint",
    ToReal = "__toreal",
    Destruct = "__destruct",
    Super = "_super",
}
