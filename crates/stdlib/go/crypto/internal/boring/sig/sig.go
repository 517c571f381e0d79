// Package sig stands in for markers that Go's linker leaves in a binary.
package sig

func BoringCrypto()   {}
func FIPSOnly()       {}
func StandardCrypto() {}
