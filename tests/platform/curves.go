// Signatures and key agreement with fixed keys. The sums are those of Go's own.
package main

import (
	"crypto"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/sha256"
	"crypto/sha3"
	"fmt"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func show(data []byte, verdicts ...bool) { fmt.Printf("%x %v\n", sha3.SumSHAKE128(data, 8), verdicts) }

func main() {
	one, other := sha256.Sum256([]byte("one")), sha256.Sum256([]byte("other"))
	for _, curve := range []ecdh.Curve{ecdh.X25519(), ecdh.P256()} {
		show(must(must(curve.NewPrivateKey(one[:])).ECDH(must(curve.NewPrivateKey(other[:])).PublicKey())))
	}

	edwards := ed25519.NewKeyFromSeed(one[:])
	public, signature := edwards.Public().(ed25519.PublicKey), ed25519.Sign(edwards, other[:])
	show(signature, ed25519.Verify(public, other[:], signature), ed25519.Verify(public, one[:], signature))

	nist := must(ecdsa.ParseRawPrivateKey(elliptic.P256(), one[:]))
	signature = must(nist.Sign(nil, other[:], crypto.SHA256))
	show(signature, ecdsa.VerifyASN1(&nist.PublicKey, other[:], signature), ecdsa.VerifyASN1(&nist.PublicKey, one[:], signature))

	// The order of the group takes any point to infinity.
	fmt.Println(elliptic.P256().ScalarMult(nist.X, nist.Y, elliptic.P256().Params().N.Bytes()))
}

// expect: 70d4779704364278 []
// expect: 886b66042c246539 []
// expect: f9890ecd33c77aa3 [true false]
// expect: 7659225b3184dad6 [true false]
// expect: 0 0
