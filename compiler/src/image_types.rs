//! The types of an image, in the forms that the compiler uses.

use fks::Image;
use fks_format::Types;
use fks_options::EntryTypes;

/// The types in the header of `image`.
pub fn types_of<D>(image: &Image<D>) -> Types {
    Types { key: image.key_type(), value: image.value_type(), element: image.element_type() }
}

/// The types of the entries of `image`, with their fields.
pub fn entry_types(image: &Image<impl AsRef<[u8]>>) -> EntryTypes {
    EntryTypes::of_image(types_of(image), image.case(), image.schema())
}
