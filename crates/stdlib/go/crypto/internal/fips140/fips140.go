// Package fips140 and its neighbours stand in for the parts of an installed Go's cryptography that need
// Go's own runtime or linker. FIPS mode is always off, so its self-tests never run.
package fips140

var Enabled bool

func CAST(name string, f func() error) {}
func PCT(name string, f func() error)  {}
func RecordApproved()                  {}
func RecordNonApproved()               {}
