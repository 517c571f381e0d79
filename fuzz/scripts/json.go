// Package check holds what must be true of encoding/json on any input.
package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"time"
)

type Inner struct {
	X int8
	Y *float32 `json:"y,omitempty"`
}

type record struct {
	*Inner
	A string
	B []byte
	C [2]uint16
	D map[int]bool
	E []record
	F float64 `json:",string"`
	G json.Number
	H json.RawMessage
	I any
	J time.Time `json:",omitzero"`
}

func expect(holds bool, what string, evidence ...any) {
	if !holds {
		panic(fmt.Sprintf("%s: %q", what, evidence))
	}
}

func Check(input []byte) {
	valid := json.Valid(input)

	var compact, indented, again bytes.Buffer
	expect((json.Compact(&compact, input) == nil) == valid, "Compact agrees with Valid")
	expect((json.Indent(&indented, input, "", "\t") == nil) == valid, "Indent agrees with Valid")
	if valid {
		err := json.Compact(&again, indented.Bytes())
		expect(err == nil && again.String() == compact.String(), "Indent adds only space", err, again.String())
	}

	var value any
	if err := json.Unmarshal(input, &value); err == nil {
		expect(valid, "Unmarshal takes only valid text")
		text, err := json.Marshal(value)
		var back any
		expect(err == nil && json.Unmarshal(text, &back) == nil && reflect.DeepEqual(value, back), "a value survives a round trip", text)
	}

	var typed record
	if json.Unmarshal(input, &typed) == nil {
		text, err := json.Marshal(typed)
		expect(valid && (err != nil || json.Unmarshal(text, new(record)) == nil), "a record reads what it wrote", text)
	}

	tokens := json.NewDecoder(bytes.NewReader(input))
	tokens.UseNumber()
	for count := 0; ; count++ {
		expect(count <= len(input), "every token takes a byte")
		if _, err := tokens.Token(); err != nil {
			expect(!valid || err.Error() == "EOF", "valid text has valid tokens", err)
			return
		}
	}
}
