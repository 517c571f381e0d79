// Known sums, and a state that is saved in the middle of a block.
package main

import (
	"crypto"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding"
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"hash/maphash"
	"strings"
)

func main() {
	text := []byte(strings.Repeat("abc", 50))
	fmt.Printf("%x %x\n", md5.Sum(text), sha1.Sum(text))
	fmt.Printf("%x\n", sha512.Sum512_224(text))

	first, second := sha256.New(), crypto.SHA256.New()
	first.Write(text[:70])
	saved, _ := first.(encoding.BinaryMarshaler).MarshalBinary()
	second.(encoding.BinaryUnmarshaler).UnmarshalBinary(saved)
	second.Write(text[70:])
	fmt.Println([32]byte(second.Sum(nil)) == sha256.Sum256(text))

	mac := hmac.New(sha256.New, text)
	mac.Write([]byte("message"))
	fmt.Printf("%x\n", mac.Sum(nil))

	wide := fnv.New128a()
	wide.Write(text)
	fmt.Printf("%x %x %x\n", wide.Sum(nil), crc32.ChecksumIEEE(text), crc32.Checksum(text, crc32.MakeTable(crc32.Castagnoli)))

	var pieces maphash.Hash
	pieces.Write(text[:3])
	pieces.Write(text[3:])
	fmt.Println(pieces.Sum64() == maphash.Bytes(pieces.Seed(), text), pieces.Sum64() == maphash.Bytes(pieces.Seed(), text[1:]))
}

// expect: 278d86d27fdb35a382e68a3194dffd06 84006ce0c85d22dd020fe7052ef1a9bc3c381dde
// expect: 996d52517592f6760acbed653ffce20a104056dfb7bc78dd8ef5e53c
// expect: true
// expect: bb9f4d5042c7a23098152f1efb67c753b0a3f7108c16cbfa25251ae6cc9c5910
// expect: b65b6aca10ff191b043152a1ee427d8d 7c5865d1 d2f0a0a
// expect: true false
