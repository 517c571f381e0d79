// Package curves is P-256, X25519 and Ed25519, for the floors of an installed Go's packages.
package curves

const (
	ScalarSize    = 32
	P256PointSize = 65
)

func X25519(product, scalar, point []byte)

// P256Multiply takes and gives points as SEC 1 encodes them, and returns the size. No point means the generator.
func P256Multiply(product, point, scalar []byte) int

// P256Sign returns false if it needs another nonce.
func P256Sign(r, s, key, nonce, hash []byte) bool
func P256Verify(point, r, s, hash []byte) bool

// Ed25519Sign returns false if the public key is no point.
func Ed25519Sign(signature, seed, public, message []byte) bool
func Ed25519Verify(public, message, signature []byte) bool
