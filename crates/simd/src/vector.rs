//! Three floats in each lane: points, directions and colours.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Float, Mask, Operand, Simd};

crate::record! {
    pub struct Vector for glam::Vec3 {
        x: Float,
        y: Float,
        z: Float,
    }
}

macro_rules! componentwise {
    ($($trait:ident $method:ident),+) => {$(
        impl<S: Simd> $trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )+};
}

componentwise!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Mul<Float<S>> for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Float<S>) -> Self {
        self * Self::grey(factor)
    }
}

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn new(x: Float<S>, y: Float<S>, z: Float<S>) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn grey(value: Float<S>) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::grey(Float::splat(simd, 0.0))
    }

    /// Returns the unit vector in the xz plane with this z.
    #[inline(always)]
    pub fn at_cosine(cos: Float<S>) -> Self {
        Self::new((1.0 - cos.square()).safe_sqrt(), cos.constant(0.0), cos)
    }

    /// Applies `function` to each component.
    #[inline(always)]
    pub fn map(self, function: impl Fn(Float<S>) -> Float<S>) -> Self {
        Self::new(function(self.x), function(self.y), function(self.z))
    }

    /// Returns `self` where `share` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn lerp(self, other: Self, share: Float<S>) -> Self {
        (other - self).mul_add(share, self)
    }

    /// Returns `self * factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S, Float<S>>, term: Self) -> Self {
        Self::new(self.x.mul_add(factor, term.x), self.y.mul_add(factor, term.y), self.z.mul_add(factor, term.z))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Float<S> {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// Returns `self · other + term`.
    #[inline(always)]
    pub fn dot_add(self, other: Self, term: Float<S>) -> Float<S> {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z.mul_add(other.z, term)))
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y.mul_add(other.z, -(self.z * other.y)),
            self.z.mul_add(other.x, -(self.x * other.z)),
            self.x.mul_add(other.y, -(self.y * other.x)),
        )
    }

    #[inline(always)]
    pub fn length_squared(self) -> Float<S> {
        self.dot(self)
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * self.length_squared().inverse_sqrt()
    }

    /// Takes one Newton step towards unit length, which stops rounding from building up over many bounces.
    #[inline(always)]
    pub fn renormalize(self) -> Self {
        self * self.length_squared().mul_add(-0.5, 1.5)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.x.min(other.x), self.y.min(other.y), self.z.min(other.z))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::new(self.x.max(other.x), self.y.max(other.y), self.z.max(other.z))
    }

    #[inline(always)]
    pub fn min_element(self) -> Float<S> {
        self.x.min(self.y).min(self.z)
    }

    #[inline(always)]
    pub fn max_element(self) -> Float<S> {
        self.x.max(self.y).max(self.z)
    }

    #[inline(always)]
    pub fn sum(self) -> Float<S> {
        self.x + self.y + self.z
    }

    /// Returns the lanes whose colour is not black. A NaN counts as light, so that it reaches the image and is
    /// reported.
    #[inline(always)]
    pub fn is_lit(self) -> Mask<S> {
        !self.sum().eq(0.0)
    }

    /// Negates the lanes where `sign` is negative.
    #[inline(always)]
    pub fn times_sign(self, sign: Float<S>) -> Self {
        Self::new(self.x.times_sign(sign), self.y.times_sign(sign), self.z.times_sign(sign))
    }

    /// Returns the mirror image of `self` about the z axis.
    #[inline(always)]
    pub fn mirrored(self) -> Self {
        Self::new(-self.x, -self.y, self.z)
    }

    /// Returns the mirror image of `self` about the unit vector `normal`. Both point away from the surface.
    #[inline(always)]
    pub fn reflect(self, normal: Self) -> Self {
        normal.mul_add(2.0 * self.dot(normal), -self)
    }
}

/// A right-handed orthonormal basis.
#[derive(Clone, Copy)]
pub struct Frame<S: Simd> {
    x: Vector<S>,
    y: Vector<S>,
    z: Vector<S>,
}

impl<S: Simd> Frame<S> {
    /// Builds a frame around `z` (Duff et al. 2017, "Building an orthonormal basis, revisited").
    #[inline(always)]
    pub fn around(z: Vector<S>) -> Self {
        let sign = z.z.constant(1.0).copysign(z.z);
        let a = -(sign + z.z).quick_recip();
        let b = z.x * z.y * a;
        let x = Vector::new((sign * z.x).mul_add(z.x * a, 1.0), sign * b, -sign * z.x);
        Self { x, y: Vector::new(b, z.y.mul_add(z.y * a, sign), -z.y), z }
    }

    /// Builds the frame whose x is nearest to `tangent`. Where that has no direction, it is [`around`](Self::around).
    #[inline(always)]
    pub fn along(z: Vector<S>, tangent: Vector<S>) -> Self {
        let tangent = tangent * tangent.abs().max_element().recip();
        let x = z.mul_add(-z.dot(tangent), tangent);
        let (usable, x, any) = (x.length_squared().gt(1e-8), x.normalize(), Self::around(z));
        Self { x: usable.select(x, any.x), y: usable.select(z.cross(x), any.y), z }
    }

    #[inline(always)]
    pub fn to_local(self, world: Vector<S>) -> Vector<S> {
        Vector::new(world.dot(self.x), world.dot(self.y), world.dot(self.z))
    }

    #[inline(always)]
    pub fn to_world(self, local: Vector<S>) -> Vector<S> {
        self.x.mul_add(local.x, self.y.mul_add(local.y, self.z * local.z))
    }
}
