//! The types of an image, in the forms that the compiler uses.

use fks::Image;
use fks_format::{Type, Types};

/// The types of `image`.
pub fn types_of<D>(image: &Image<D>) -> Types {
    Types { key: image.key_type(), value: image.value_type(), element: image.element_type() }
}

/// The type of one value of `image`. If the values are lists, it is the type of their elements.
pub fn item_type<D>(image: &Image<D>) -> Type {
    image.element_type().unwrap_or(image.value_type())
}
