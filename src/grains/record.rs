//! Structs with named fields that checkpoints hold as tuples, which spares them the names at every contact.

/// The order of the fields is part of the checkpoint format.
macro_rules! saved_as_tuple {
    ($(#[$attribute:meta])* $name:ident { $($field:ident: $kind:ty),* }) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub(crate) struct $name {
            $(pub $field: $kind),*
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&($(self.$field),*), out)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                let ($($field),*) = <($($kind),*) as serde::Deserialize>::deserialize(source)?;
                Ok(Self { $($field),* })
            }
        }
    };
}

pub(super) use saved_as_tuple;
