//! Internal to gyre: the derive macro that the `gyre` crate exports and documents.

#![forbid(unsafe_code)]

use heck::ToUpperCamelCase;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DataStruct, DeriveInput, Error, Fields, LitStr, parse_macro_input};

#[proc_macro_derive(GoStruct, attributes(go))]
pub fn derive_go_struct(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(&parse_macro_input!(input)).unwrap_or_else(Error::into_compile_error).into()
}

/// What `#[go(name = "...", tag = "...")]` says, over the defaults.
fn name_and_tag(ident: &syn::Ident, attributes: &[Attribute]) -> syn::Result<(String, String)> {
    let (mut name, mut tag) = (ident.unraw().to_string().to_upper_camel_case(), String::new());
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("go")) {
        attribute.parse_nested_meta(|meta| {
            let setting = match meta.path.get_ident() {
                Some(key) if key == "name" => &mut name,
                Some(key) if key == "tag" => &mut tag,
                _ => return Err(meta.error("expected `name` or `tag`")),
            };
            *setting = meta.value()?.parse::<LitStr>()?.value();
            Ok(())
        })?;
    }
    if !name.starts_with(char::is_uppercase) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Err(Error::new_spanned(ident, format!("`{name}` is not an exported Go name")));
    }
    Ok((name, tag))
}

fn expand(input: &DeriveInput) -> syn::Result<TokenStream> {
    let ident = &input.ident;
    let Data::Struct(DataStruct { fields: Fields::Named(fields), .. }) = &input.data else {
        return Err(Error::new_spanned(ident, "GoStruct needs a struct with named fields"));
    };
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "GoStruct needs a struct with no generic parameters",
        ));
    }
    let (go_name, _) = name_and_tag(ident, &input.attrs)?;
    let (mut shapes, mut writes, mut reads) = (Vec::new(), Vec::new(), Vec::new());
    for (member, field) in fields.named.iter().filter_map(|field| Some((field.ident.as_ref()?, field))) {
        let ((name, tag), ty) = (name_and_tag(member, &field.attrs)?, &field.ty);
        shapes.push(quote! {
            ::gyre::__derive::FieldShape { name: #name, tag: #tag, shape: <#ty as ::gyre::GoType>::shape }
        });
        writes.push(quote! { ::gyre::ToGo::write(&self.#member, place.field(#name)?)?; });
        reads.push(quote! { #member: ::gyre::FromGo::read(place.field(#name)?)? });
    }
    Ok(quote! {
        impl ::gyre::GoType for #ident {
            fn shape() -> ::gyre::__derive::Shape {
                let id = ::core::any::TypeId::of::<Self>();
                ::gyre::__derive::Shape::Struct { id, name: #go_name, fields: &[#(#shapes),*] }
            }
        }

        impl ::gyre::ToGo for #ident {
            fn write(&self, mut place: ::gyre::__derive::Place<'_>) -> ::core::result::Result<(), ::gyre::Error> {
                #(#writes)*
                ::core::result::Result::Ok(())
            }
        }

        impl ::gyre::FromGo for #ident {
            fn read(mut place: ::gyre::__derive::Place<'_>) -> ::core::result::Result<Self, ::gyre::Error> {
                ::core::result::Result::Ok(Self { #(#reads),* })
            }
        }
    })
}
