// Package constanttime stands in for Go's, which needs a compiler intrinsic.
package constanttime

import "crypto/subtle"

func ByteEq(x, y uint8) int  { return subtle.ConstantTimeByteEq(x, y) }
func Eq(x, y int32) int      { return subtle.ConstantTimeEq(x, y) }
func LessOrEq(x, y int) int  { return subtle.ConstantTimeLessOrEq(x, y) }
func Select(v, x, y int) int { return subtle.ConstantTimeSelect(v, x, y) }
