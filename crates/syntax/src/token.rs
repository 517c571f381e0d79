//! The tokens of Go.

use crate::Name;
use crate::ast::BinaryOp;

macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal),* } marks { $($mark:ident $text:literal),* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Token {
            End,
            Name(Name),
            /// The scanner holds its value.
            Literal,
            /// A binary operator, which may also be a unary one.
            Op(BinaryOp),
            OpAssign(BinaryOp),
            $($keyword,)*
            $($mark,)*
        }

        impl Token {
            pub fn keyword(word: &str) -> Option<Token> {
                match word {
                    $($word => Some(Token::$keyword),)*
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Token::$keyword)|*)
            }

            /// What to call the token in "expected ...".
            pub fn text(self) -> &'static str {
                match self {
                    Token::End => "EOF",
                    Token::Name(_) => "name",
                    Token::Literal => "literal",
                    Token::Op(op) => op.text(),
                    Token::OpAssign(_) => "op=",
                    $(Token::$keyword => $word,)*
                    $(Token::$mark => $text,)*
                }
            }
        }
    };
}

tokens! {
    keywords {
        Break "break", Case "case", Chan "chan", Const "const", Continue "continue", Default "default",
        Defer "defer", Else "else", Fallthrough "fallthrough", For "for", Func "func", Go "go", Goto "goto",
        If "if", Import "import", Interface "interface", Map "map", Package "package", Range "range",
        Return "return", Select "select", Struct "struct", Switch "switch", Type "type", Var "var"
    }
    marks {
        LParen "(", RParen ")", LBrack "[", RBrack "]", LBrace "{", RBrace "}", Comma "comma", Semi ";",
        Colon ":", Dot ".", Ellipsis "...", Assign "=", Define ":=", Arrow "<-", Inc "++", Dec "--",
        Not "!", Tilde "~"
    }
}

impl Token {
    pub const STAR: Token = Token::Op(BinaryOp::Mul);

    /// Whether a newline after this token is a semicolon.
    pub fn ends_statement(self) -> bool {
        use Token::*;
        matches!(
            self,
            Name(_)
                | Literal
                | Break
                | Continue
                | Fallthrough
                | Return
                | Inc
                | Dec
                | RParen
                | RBrack
                | RBrace
        )
    }

    pub fn starts_type(self) -> bool {
        use Token::*;
        matches!(
            self,
            Name(_) | Token::STAR | Arrow | Func | LBrack | Chan | Map | Struct | Interface | LParen
        )
    }
}
