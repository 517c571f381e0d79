package sha3

import "internal/cipher"

func keccakF1600(a *[200]byte) { cipher.Keccak(a[:]) }
