//! The images that a render can make beside its colours: its AOVs.

use evenlight_io::named_enum;

named_enum! {
    /// An arbitrary output variable (AOV): a property of what camera rays hit first, averaged over each pixel. It is 0
    /// where they hit nothing.
    Layer, LayerCase {
        /// The surface's colour. For a conductor, it is the reflectance at normal incidence.
        Albedo = "albedo",
        /// The shading normal in world space, on the camera's side.
        Normal = "normal",
        /// The distance along the ray.
        Depth = "depth",
        /// The share of the pixel that the scene covers, which a visible environment does too. The colours are
        /// premultiplied by it. Files hold it as their usual alpha channel.
        Alpha = "alpha",
    }
}
