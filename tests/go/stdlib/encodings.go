// The byte and text encodings, with bad input.
package main

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"net/url"
	"os"
	"strings"
	"text/tabwriter"
)

func main() {
	fmt.Println(base64.RawURLEncoding.EncodeToString([]byte{0xfb, 0xff}))
	fmt.Println(base64.StdEncoding.DecodeString("aG\nk=!"))
	fmt.Println(hex.DecodeString("0aFg"))
	fmt.Print(hex.Dump([]byte("gyre\n")))

	packed, _ := binary.Append(nil, binary.BigEndian, struct {
		A int16
		_ byte
		B float32
	}{A: -2, B: 1})
	fmt.Println(packed, binary.AppendVarint(nil, -300))

	records, err := csv.NewReader(strings.NewReader("a,\"b\"\"\r\nc\"\n\n1,\n")).ReadAll()
	fmt.Printf("%q %v\n", records, err)
	fmt.Println(csv.NewReader(strings.NewReader("a,\"b\nc\"d")).ReadAll())

	table := tabwriter.NewWriter(os.Stdout, 0, 8, 1, '.', tabwriter.Debug)
	fmt.Fprint(table, "a\tbbb\tc\nééé\tb\tc\nend\n")
	table.Flush()

	base, _ := url.Parse("https://me:secret@[::1]:8080/a%2Fb/c/d?x=1+2")
	next, _ := base.Parse("../e f#top")
	fmt.Println(next.Redacted(), base.Hostname(), base.Path, base.Query())
	fmt.Println(url.Parse("http://host:port"))
}

// expect: -_8
// expect: [104 105] illegal base64 data at input byte 5
// expect: [10] encoding/hex: invalid byte: U+0067 'g'
// expect: 00000000  67 79 72 65 0a                                    |gyre.|
// expect: [255 254 0 63 128 0 0] [215 4]
// expect: [["a" "b\"\nc"] ["1" ""]] <nil>
// expect: [] record on line 1; parse error on line 2, column 2: extraneous or missing " in quoted-field
// expect: a...|bbb.|c
// expect: ééé.|b...|c
// expect: end
// expect: https://me:xxxxx@[::1]:8080/a%2Fb/e%20f#top ::1 /a/b/c/d map[x:[1 2]]
// expect: <nil> parse "http://host:port": invalid port ":port" after host
