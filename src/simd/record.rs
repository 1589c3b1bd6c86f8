//! Structs of 32-bit words that exist in two forms: one value, and a value in each lane.

use bytemuck::Pod;

use super::{Float, Int, Mask, Simd};

/// Yields the lanes of a record's words.
pub(crate) trait Source<S: Simd> {
    fn word(&self, offset: usize) -> Int<S>;
}

/// Takes the lanes of a record's words.
pub(crate) trait Sink<S: Simd> {
    fn put(&mut self, offset: usize, word: Int<S>);
}

/// The lane form of a record.
pub(crate) trait Lanes<S: Simd>: Copy {
    const WORDS: usize;

    fn read(source: &impl Source<S>, offset: usize) -> Self;
    fn write(self, sink: &mut impl Sink<S>, offset: usize);
    /// `self` in the lanes of `mask`, and `other` in the rest.
    fn blend(self, mask: Mask<S>, other: Self) -> Self;
}

/// The scalar form of a record.
pub(crate) trait Record: Pod {
    const WORDS: usize = size_of::<Self>() / 4;
    type Lanes<S: Simd>: Lanes<S>;

    #[inline(always)]
    fn splat<S: Simd>(&self, simd: S) -> Self::Lanes<S> {
        Lanes::read(&Splat(simd, bytemuck::cast_slice(std::slice::from_ref(self))), 0)
    }

    /// The record in the first lane.
    #[inline(always)]
    fn first<S: Simd>(lanes: Self::Lanes<S>) -> Self {
        let mut record = Self::zeroed();
        lanes.write(&mut First(bytemuck::cast_slice_mut(std::slice::from_mut(&mut record))), 0);
        record
    }
}

struct First<'a>(&'a mut [u32]);

impl<S: Simd> Sink<S> for First<'_> {
    #[inline(always)]
    fn put(&mut self, offset: usize, word: Int<S>) {
        self.0[offset] = word.as_slice()[0];
    }
}

struct Splat<'a, S>(S, &'a [u32]);

impl<S: Simd> Source<S> for Splat<'_, S> {
    #[inline(always)]
    fn word(&self, offset: usize) -> Int<S> {
        Int::splat(self.0, self.1[offset])
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select<T: Lanes<S>>(self, when_set: T, otherwise: T) -> T {
        when_set.blend(self, otherwise)
    }
}

macro_rules! single_word {
    ($lanes:ident, $scalar:ty, $from_bits:expr, $to_bits:expr) => {
        impl Record for $scalar {
            type Lanes<S: Simd> = $lanes<S>;
        }

        impl<S: Simd> Lanes<S> for $lanes<S> {
            const WORDS: usize = 1;

            #[inline(always)]
            fn read(source: &impl Source<S>, offset: usize) -> Self {
                $from_bits(source.word(offset))
            }

            #[inline(always)]
            fn write(self, sink: &mut impl Sink<S>, offset: usize) {
                sink.put(offset, $to_bits(self));
            }

            #[inline(always)]
            fn blend(self, mask: Mask<S>, other: Self) -> Self {
                self.or_else(mask, other)
            }
        }
    };
}

single_word!(Int, u32, std::convert::identity, std::convert::identity);
single_word!(Float, f32, Int::as_float, Float::to_bits);

/// The scalar form of each type that a field of a [`record!`] can have.
pub(crate) mod scalar {
    pub type Float = f32;
    pub type Int = u32;
    pub type Vector = glam::Vec3;
}

/// `struct One, Many { .. }` declares a record and its lane form. `struct Many for One { .. }` gives a lane form to
/// a type that exists, and `struct Many { .. }` declares lanes alone.
macro_rules! record {
    ($(#[$doc:meta])* struct $one:ident, $many:ident { $($(#[$note:meta])* $field:ident: $type:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        pub(crate) struct $one {
            $($(#[$note])* pub $field: $crate::simd::scalar::$type,)+
        }

        $crate::simd::record! { struct $many for $one { $($field: $type,)+ } }
    };
    ($(#[$doc:meta])* struct $many:ident for $one:ty { $($fields:tt)+ }) => {
        $crate::simd::record! { $(#[$doc])* struct $many { $($fields)+ } }

        impl $crate::simd::Record for $one {
            type Lanes<S: $crate::simd::Simd> = $many<S>;
        }
    };
    ($(#[$doc:meta])* struct $many:ident { $($(#[$note:meta])* $field:ident: $type:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $many<S: $crate::simd::Simd> {
            $($(#[$note])* pub $field: $crate::simd::$type<S>,)+
        }

        #[allow(unused_assignments, reason = "the offset after the last field")]
        impl<S: $crate::simd::Simd> $crate::simd::Lanes<S> for $many<S> {
            const WORDS: usize = 0 $(+ <$crate::simd::$type<S> as $crate::simd::Lanes<S>>::WORDS)+;

            #[inline(always)]
            fn read(source: &impl $crate::simd::Source<S>, mut offset: usize) -> Self {
                $(
                    let $field = $crate::simd::Lanes::read(source, offset);
                    offset += <$crate::simd::$type<S> as $crate::simd::Lanes<S>>::WORDS;
                )+
                Self { $($field,)+ }
            }

            #[inline(always)]
            fn write(self, sink: &mut impl $crate::simd::Sink<S>, mut offset: usize) {
                $(
                    $crate::simd::Lanes::write(self.$field, sink, offset);
                    offset += <$crate::simd::$type<S> as $crate::simd::Lanes<S>>::WORDS;
                )+
            }

            #[inline(always)]
            fn blend(self, mask: $crate::simd::Mask<S>, other: Self) -> Self {
                Self { $($field: mask.select(self.$field, other.$field),)+ }
            }
        }
    };
}

/// The offset of a record's field, in words.
macro_rules! field {
    ($record:ident . $field:ident) => {
        std::mem::offset_of!($record, $field) / 4
    };
}

pub(crate) use {field, record};
