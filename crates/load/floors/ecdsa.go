package ecdsa

import (
	"errors"
	"internal/curves"
)

func sign[P Point[P]](c *Curve[P], priv *PrivateKey, drbg *hmacDRBG, hash []byte) (*Signature, error) {
	if c.curve != p256 {
		return signGeneric(c, priv, drbg, hash)
	}
	var nonce [curves.ScalarSize]byte
	signature := &Signature{R: make([]byte, curves.ScalarSize), S: make([]byte, curves.ScalarSize)}
	for {
		drbg.Generate(nonce[:])
		if curves.P256Sign(signature.R, signature.S, priv.d, nonce[:], hash) {
			return signature, nil
		}
		if testingOnlyRejectionSamplingLooped != nil {
			testingOnlyRejectionSamplingLooped()
		}
	}
}

func verify[P Point[P]](c *Curve[P], pub *PublicKey, hash []byte, sig *Signature) error {
	if c.curve != p256 {
		return verifyGeneric(c, pub, hash, sig)
	}
	if !curves.P256Verify(pub.q, sig.R, sig.S, hash) {
		return errors.New("ecdsa: signature did not verify")
	}
	return nil
}
