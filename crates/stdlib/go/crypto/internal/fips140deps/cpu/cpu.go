// Package cpu describes a processor for which there is no assembly.
package cpu

const (
	BigEndian = false
	AMD64     = false
	ARM64     = false
	PPC64     = false
	PPC64le   = false
)
