// Errors name their place, and a stream may arrive a byte at a time.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

type trickle struct{ io.Reader }

func (t trickle) Read(p []byte) (int, error) { return t.Reader.Read(p[:1]) }

type shelf struct {
	Books []struct{ Pages uint8 }
	Name  string
}

func main() {
	for _, text := range []string{`{"a" 1}`, `[1,]`, `"\x"`, `{"Name": tru`, `{"books": [{}, {"pages": 300}], "name": "kept"}`} {
		var s shelf
		err := json.Unmarshal([]byte(text), &s)
		fmt.Printf("%v %q\n", err, s.Name)
	}

	stream := json.NewDecoder(trickle{strings.NewReader(`[12.50, {"k": "v"}] {"cut`)})
	stream.UseNumber()
	fmt.Println(stream.Token())
	for stream.More() {
		var v any
		err := stream.Decode(&v)
		fmt.Println(v, err, stream.InputOffset())
	}
	fmt.Println(stream.Token())
	fmt.Println(stream.Decode(new(any)))

	cycle := []any{nil}
	cycle[0] = cycle
	_, err := json.Marshal(cycle)
	fmt.Println(err)
}

// expect: invalid character '1' after object key ""
// expect: invalid character ']' looking for beginning of value ""
// expect: invalid escape sequence `\x` in string ""
// expect: unexpected end of JSON input ""
// expect: json: cannot unmarshal number 300 into Go struct field shelf.books.1.pages of type uint8 "kept"
// expect: [ <nil>
// expect: 12.50 <nil> 6
// expect: map[k:v] <nil> 18
// expect: ] <nil>
// expect: unexpected EOF
// expect: json: unsupported value: encountered a cycle via []interface {}
