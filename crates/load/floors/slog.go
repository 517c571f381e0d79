package slog

import (
	"slices"
	"unsafe"
)

// The address of an empty string or slice may be that of any other data, which reflect could then read through the
// pointer. So none is kept.

var noAttrs [1]Attr

func StringValue(value string) Value {
	if value == "" {
		return Value{any: stringptr(nil)}
	}
	return Value{num: uint64(len(value)), any: stringptr(unsafe.StringData(value))}
}

func GroupValue(as ...Attr) Value {
	isEmptyGroup := func(a Attr) bool { return a.Value.isEmptyGroup() }
	if slices.ContainsFunc(as, isEmptyGroup) {
		as = slices.DeleteFunc(slices.Clone(as), isEmptyGroup)
	}
	if as != nil && len(as) == 0 {
		as = noAttrs[:0]
	}
	return Value{num: uint64(len(as)), any: groupptr(unsafe.SliceData(as))}
}
