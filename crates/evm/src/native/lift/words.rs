//! The words on the symbolic stack, and how they are narrowed.

use gyre_ssa::Value;
use revm::primitives::U256;

use super::{Lifter, stack_limb};
use crate::native::limbs::Word;
use crate::native::shape::Shape;

/// An index into the lifter's words.
pub(super) type WordId = usize;

/// How a word came about, where that tells something about other words.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Unknown,
    /// The product of two words, which did not wrap.
    Product(WordId, WordId),
    /// 1 exactly when "the first is below the second, unsigned" is as the flag says.
    Less(WordId, WordId, bool),
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// Still in the frame's stack, at this position.
    Home(i32),
    Values(Word),
}

#[derive(Clone, Copy)]
pub(super) struct WordData {
    pub place: Place,
    pub origin: Origin,
    /// The same word as it was known before it was narrowed.
    pub parent: Option<WordId>,
    /// Its first form. Words with one root are equal.
    pub root: WordId,
}

impl WordData {
    pub fn at_home(id: WordId, position: i32) -> Self {
        Self { place: Place::Home(position), origin: Origin::Unknown, parent: None, root: id }
    }
}

impl Lifter<'_> {
    pub(super) fn define(&mut self, word: Word) -> WordId {
        let root = self.words.len();
        self.words.push(WordData { place: Place::Values(word), origin: Origin::Unknown, parent: None, root });
        root
    }

    pub(super) fn define_flag(&mut self, flag: Value, origin: Origin) -> WordId {
        let id = self.define(Word::new(&[flag], Shape::FLAG));
        self.words[id].origin = origin;
        id
    }

    pub(super) fn constant(&mut self, value: U256) -> WordId {
        let word = self.limbs().constant(value);
        self.define(word)
    }

    pub(super) fn word(&mut self, id: WordId) -> Word {
        match self.words[id].place {
            Place::Values(word) => word,
            Place::Home(position) => Word::from_fn(Shape::WIDE, |limb| {
                self.builder.load(stack_limb(position, limb).speculable(), self.top)
            }),
        }
    }

    pub(super) fn shape(&self, id: WordId) -> Shape {
        match self.words[id].place {
            Place::Values(word) => word.shape,
            Place::Home(_) => Shape::WIDE,
        }
    }

    pub(super) fn as_constant(&mut self, id: WordId) -> Option<U256> {
        let Place::Values(word) = self.words[id].place else { return None };
        self.limbs().as_constant(&word)
    }

    /// The stack position that has held this word since the region began, if one has.
    pub(super) fn home(&self, id: WordId) -> Option<i32> {
        if let Place::Home(position) = self.words[self.words[id].root].place { Some(position) } else { None }
    }

    pub(super) fn is_same(&mut self, a: WordId, b: WordId) -> bool {
        self.words[a].root == self.words[b].root
            || self.as_constant(a).is_some_and(|value| self.as_constant(b) == Some(value))
    }

    /// The narrowest form that two paths share, of a word that [`is_same`](Self::is_same) on both.
    pub(super) fn common_form(&self, a: WordId, b: WordId) -> WordId {
        let forms = |id: WordId| std::iter::successors(Some(id), |&id| self.words[id].parent);
        forms(a).find(|&form| forms(b).any(|other| other == form)).unwrap_or(a)
    }

    /// Takes a side exit if `failed` is not zero.
    pub(super) fn guard(&mut self, failed: Value) {
        if self.builder.graph().as_int(failed) != Some(0) {
            let exit = self.checkpoint();
            self.builder.exit_if(failed, exit);
        }
    }

    /// Guards that a word is in a class of the profile.
    pub(super) fn narrow(&mut self, id: WordId, class: Shape) -> WordId {
        let shape = self.shape(id);
        if shape.fits(class) || self.as_constant(id).is_some() {
            return id;
        }
        let class = match (shape.is_signed, class.is_signed) {
            (false, true) if shape.is_natural() => Shape::unsigned(class.bits - 1),
            (true, false) => Shape::unsigned(class.bits.min(shape.bits - 1)),
            _ => class,
        };
        let word = self.word(id);
        let misfit = self.limbs().misfit(&word, class);
        self.guard(misfit);
        self.refine(id, class)
    }

    /// Narrows a word only if that saves limbs.
    pub(super) fn shorten(&mut self, id: WordId, class: Shape) -> WordId {
        if class.limbs() < self.shape(id).limbs() { self.narrow(id, class) } else { id }
    }

    /// Notes that a word is known to have `shape` from here on, in all its copies on the stack.
    pub(super) fn refine(&mut self, id: WordId, shape: Shape) -> WordId {
        if self.shape(id).fits(shape) || self.as_constant(id).is_some() {
            return id;
        }
        let word = self.word(id);
        let place = Place::Values(self.limbs().reshape(&word, shape));
        let refined = self.words.len();
        self.words.push(WordData { place, parent: Some(id), ..self.words[id] });
        for index in 0..self.state.stack.len() {
            let copy = self.state.stack[index];
            if self.words[copy].root == self.words[id].root && !self.shape(copy).fits(shape) {
                self.state.stack[index] = refined;
            }
        }
        refined
    }

    /// Learns from which way a branch on `condition` went: what is below a small word is small.
    pub(super) fn assume(&mut self, condition: WordId, is_nonzero: bool) {
        let Origin::Less(a, b, when_set) = self.words[condition].origin else { return };
        let (lesser, greater) = if when_set == is_nonzero { (a, b) } else { (b, a) };
        if self.shape(greater).is_natural() {
            self.refine(lesser, self.shape(greater));
        }
    }
}
