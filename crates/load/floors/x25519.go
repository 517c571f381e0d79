package ecdh

import "internal/curves"

func x25519ScalarMult(dst, scalar, point []byte) { curves.X25519(dst, scalar, point) }
