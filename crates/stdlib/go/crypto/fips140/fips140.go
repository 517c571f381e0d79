// Package fips140 reports on FIPS 140-3 mode, which is always off.
package fips140

func Enabled() bool               { return false }
func Enforced() bool              { return false }
func Version() string             { return "latest" }
func WithoutEnforcement(f func()) { f() }
