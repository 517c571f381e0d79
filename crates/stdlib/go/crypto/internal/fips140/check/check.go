// Package check would verify the binary in FIPS mode.
package check
