package testing

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
)

type InternalFuzzTarget struct {
	Name string
	Fn   func(f *F)
}

// F runs a fuzz function on its seeds and on its corpus in testdata, each as a subtest.
type F struct {
	*common
	test   *T
	seeds  []seed
	fuzzed bool
}

type seed struct {
	name   string
	values []any
}

func seedTests(targets []InternalFuzzTarget) (tests []InternalTest) {
	for _, target := range targets {
		tests = append(tests, InternalTest{target.Name, func(t *T) {
			f := &F{common: &t.common, test: t}
			if target.Fn(f); !f.fuzzed && !f.failed {
				f.Error("returned without calling F.Fuzz, F.Fail, or F.Skip")
			}
		}})
	}
	return tests
}

// fuzzable has a zero value of each type that can be fuzzed, by its name in a corpus file.
var fuzzable = map[string]any{
	"[]byte": []byte(nil), "string": "", "bool": false, "float32": float32(0), "float64": 0.0, "byte": byte(0),
	"rune": rune(0), "int": 0, "int8": int8(0), "int16": int16(0), "int32": int32(0), "int64": int64(0),
	"uint": uint(0), "uint8": uint8(0), "uint16": uint16(0), "uint32": uint32(0), "uint64": uint64(0),
}

func isFuzzable(t reflect.Type) bool {
	return t == reflect.TypeFor[[]byte]() || t != nil && reflect.TypeOf(fuzzable[t.String()]) == t
}

func (f *F) Add(args ...any) {
	for _, value := range args {
		if !isFuzzable(reflect.TypeOf(value)) {
			panic(fmt.Sprintf("testing: unsupported type to Add %T", value))
		}
	}
	f.seeds = append(f.seeds, seed{"seed#" + strconv.Itoa(len(f.seeds)), args})
}

func (f *F) Fuzz(ff any) {
	if f.fuzzed {
		panic("testing: F.Fuzz called more than once")
	}
	if f.fuzzed = true; f.failed {
		return
	}
	function := reflect.ValueOf(ff)
	inputs := inputTypes(function)
	for _, s := range append(f.seeds, f.corpus()...) {
		if len(s.values) != len(inputs) {
			f.Fatalf("wrong number of values in corpus entry: %d, want %d", len(s.values), len(inputs))
		}
		args := make([]reflect.Value, 1, 1+len(inputs))
		for i, value := range s.values {
			if args = append(args, reflect.ValueOf(value)); reflect.TypeOf(value) != inputs[i] {
				f.Fatalf("mismatched types in corpus entry: %T, want %v", value, inputs[i])
			}
		}
		f.test.Run(s.name, func(t *T) {
			args[0] = reflect.ValueOf(t)
			function.Call(args)
		})
	}
}

func inputTypes(function reflect.Value) (inputs []reflect.Type) {
	if function.Kind() != reflect.Func {
		panic("testing: F.Fuzz must receive a function")
	}
	t := function.Type()
	if t.NumIn() < 2 || t.In(0) != reflect.TypeFor[*T]() {
		panic("testing: fuzz target must receive at least two arguments, where the first argument is a *T")
	} else if t.NumOut() != 0 {
		panic("testing: fuzz target must not return a value")
	}
	for i := 1; i < t.NumIn(); i++ {
		if inputs = append(inputs, t.In(i)); !isFuzzable(t.In(i)) {
			panic(fmt.Sprintf("testing: unsupported type for fuzzing %v", t.In(i)))
		}
	}
	return inputs
}

func (f *F) corpus() (seeds []seed) {
	dir := "testdata/fuzz/" + f.name
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if path := dir + "/" + entry.Name(); !entry.IsDir() {
			values, err := readCorpusFile(path)
			f.must(strconv.Quote(path), err)
			seeds = append(seeds, seed{entry.Name(), values})
		}
	}
	return seeds
}

func readCorpusFile(path string) (values []any, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	body, ok := strings.CutPrefix(string(data), "go test fuzz v1")
	if !ok {
		return nil, errors.New("unknown encoding version")
	}
	for line := range strings.Lines(body) {
		if line = strings.TrimSpace(line); line != "" {
			value, err := corpusValue(line)
			if err != nil {
				return nil, fmt.Errorf("malformed line %q: %w", line, err)
			}
			values = append(values, value)
		}
	}
	return values, nil
}

// corpusValue reads the likes of int(3) and []byte("a").
func corpusValue(line string) (any, error) {
	typeName, literal, _ := strings.Cut(strings.TrimSuffix(line, ")"), "(")
	if strings.HasPrefix(typeName, "math.Float") {
		bits, err := strconv.ParseUint(literal, 0, 64)
		if typeName == "math.Float32frombits" {
			return math.Float32frombits(uint32(bits)), err
		}
		return math.Float64frombits(bits), err
	}
	if fuzzable[typeName] == nil {
		return nil, errors.New("unsupported type")
	}
	var parsed any
	var err error
	zero := reflect.ValueOf(fuzzable[typeName])
	switch {
	case zero.Kind() == reflect.String || zero.Kind() == reflect.Slice:
		parsed, err = strconv.Unquote(literal)
	case zero.Kind() == reflect.Bool:
		parsed, err = strconv.ParseBool(literal)
	case strings.HasPrefix(literal, "'"):
		parsed, _, _, err = strconv.UnquoteChar(literal[1:], '\'')
	case zero.CanInt():
		parsed, err = strconv.ParseInt(literal, 0, zero.Type().Bits())
	case zero.CanUint():
		parsed, err = strconv.ParseUint(literal, 0, zero.Type().Bits())
	default:
		parsed, err = strconv.ParseFloat(literal, zero.Type().Bits())
	}
	return reflect.ValueOf(parsed).Convert(zero.Type()).Interface(), err
}
