//! From a file to a scene that is ready to render.

pub(crate) mod description;
