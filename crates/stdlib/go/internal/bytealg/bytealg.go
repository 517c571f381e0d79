// Package bytealg stands in for Go's, which is assembly, for the packages loaded from an installed Go.
package bytealg

import "strings"

func IndexByteString(s string, c byte) int     { return strings.IndexByte(s, c) }
func LastIndexByteString(s string, c byte) int { return strings.LastIndexByte(s, c) }
