package ed25519

import "internal/curves"

func sign(signature []byte, priv *PrivateKey, message []byte) []byte {
	if curves.Ed25519Sign(signature, priv.seed[:], priv.pub[:], message) {
		return signature
	}
	// Go signs even when the public half is no point.
	return signWithDom(signature, priv, message, domPrefixPure, "")
}

func verify(pub *PublicKey, message, sig []byte) error {
	if curves.Ed25519Verify(pub.aBytes[:], message, sig) {
		return nil
	}
	// Go's own says what is wrong.
	return verifyWithDom(pub, message, sig, domPrefixPure, "")
}
