// Package fips140only would restrict algorithms in FIPS mode.
package fips140only

import (
	"hash"
	"io"
)

// Enabled is what Go 1.25 asks.
const Enabled = false

func Enforced() bool                        { return false }
func ApprovedHash(h hash.Hash) bool         { return false }
func ApprovedRandomReader(r io.Reader) bool { return false }
