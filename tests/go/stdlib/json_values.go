// Tags, embedding, methods and maps, there and back.
// flags: --sandbox
package main

import (
	"encoding/json"
	"fmt"
	"strings"
)

type level int

func (l level) MarshalText() ([]byte, error) { return []byte(strings.Repeat("*", int(l))), nil }

func (l *level) UnmarshalText(text []byte) error {
	*l = level(len(text))
	return nil
}

type Base struct{ ID, Hidden int }

type record struct {
	*Base
	Hidden  string
	Count   int8            `json:"count,string"`
	Skipped string          `json:"skipped,omitempty"`
	Zero    struct{ A int } `json:",omitzero"`
	Data    []byte
	Levels  map[level][]float32
	Raw     json.RawMessage
	Next    *record
}

func main() {
	in := record{Base: &Base{1, 2}, Hidden: "<é\n>", Count: -3, Data: []byte("hi"), Raw: []byte("[ 1 ]")}
	in.Levels = map[level][]float32{2: {1e-7, 0.1}, 1: nil}
	text, err := json.Marshal(in)
	fmt.Println(string(text), err)

	var out record
	fmt.Println(json.Unmarshal(text, &out), *out.Base, out.Count, out.Data, out.Levels, string(out.Raw))

	var loose any
	json.Unmarshal([]byte(`{"b": [1, "\ud83d\ude00", null, {}], "a": true}`), &loose)
	text, _ = json.MarshalIndent(loose, "", "\t")
	fmt.Printf("%q\n", text)

	_, err = json.Marshal(struct{ C chan int }{})
	fmt.Println(err)
}

// expect: {"ID":1,"Hidden":"\u003cé\n\u003e","count":"-3","Data":"aGk=","Levels":{"*":null,"**":[1e-7,0.1]},"Raw":[1],"Next":null} <nil>
// expect: <nil> {1 0} -3 [104 105] map[1:[] 2:[1e-07 0.1]] [1]
// expect: "{\n\t\"a\": true,\n\t\"b\": [\n\t\t1,\n\t\t\"😀\",\n\t\tnull,\n\t\t{}\n\t]\n}"
// expect: json: unsupported type: chan int
