// Package flag parses command lines.
package flag

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
)

var ErrHelp = errors.New("flag: help requested")

type Value interface {
	String() string
	Set(string) error
}

type Getter interface {
	Value
	Get() any
}

type ErrorHandling int

const (
	ContinueOnError ErrorHandling = iota
	ExitOnError
	PanicOnError
)

type Flag struct {
	Name     string
	Usage    string
	Value    Value
	DefValue string
}

type FlagSet struct {
	Usage func()

	name           string
	onError        ErrorHandling
	output         io.Writer
	defined, given map[string]*Flag
	args           []string
	parsed         bool
	// premature has where Set was called for each name that was not defined yet.
	premature map[string]string
}

func NewFlagSet(name string, errorHandling ErrorHandling) *FlagSet {
	f := &FlagSet{name: name, onError: errorHandling}
	f.Usage = f.standardUsage
	return f
}

func (f *FlagSet) Init(name string, errorHandling ErrorHandling) {
	f.name, f.onError = name, errorHandling
}

func (f *FlagSet) Name() string                 { return f.name }
func (f *FlagSet) ErrorHandling() ErrorHandling { return f.onError }
func (f *FlagSet) SetOutput(output io.Writer)   { f.output = output }
func (f *FlagSet) Lookup(name string) *Flag     { return f.defined[name] }
func (f *FlagSet) Parsed() bool                 { return f.parsed }
func (f *FlagSet) Args() []string               { return f.args }
func (f *FlagSet) NArg() int                    { return len(f.args) }
func (f *FlagSet) NFlag() int                   { return len(f.given) }
func (f *FlagSet) Visit(fn func(*Flag))         { visit(f.given, fn) }
func (f *FlagSet) VisitAll(fn func(*Flag))      { visit(f.defined, fn) }

func visit(flags map[string]*Flag, fn func(*Flag)) {
	for _, name := range slices.Sorted(maps.Keys(flags)) {
		fn(flags[name])
	}
}

func (f *FlagSet) Output() io.Writer {
	if f.output == nil {
		return os.Stderr
	}
	return f.output
}

func (f *FlagSet) Arg(i int) string {
	if uint(i) >= uint(len(f.args)) {
		return ""
	}
	return f.args[i]
}

func (f *FlagSet) Var(value Value, name string, usage string) {
	var problem string
	switch {
	case name != "" && name[0] == '-':
		problem = fmt.Sprintf("flag %q begins with -", name)
	case strings.Contains(name, "="):
		problem = fmt.Sprintf("flag %q contains =", name)
	case f.defined[name] != nil:
		problem = strings.TrimPrefix(f.name+" flag redefined: "+name, " ")
	}
	if place := f.premature[name]; place != "" {
		panic("flag " + name + " set at " + place + " before being defined")
	}
	if problem != "" {
		fmt.Fprintln(f.Output(), problem)
		panic(problem)
	}
	if f.defined == nil {
		f.defined, f.given = map[string]*Flag{}, map[string]*Flag{}
	}
	f.defined[name] = &Flag{name, usage, value, value.String()}
}

func (f *FlagSet) Set(name, value string) error { return f.set(name, value) }

func (f *FlagSet) set(name, value string) error {
	flag := f.defined[name]
	if flag == nil {
		if f.premature == nil {
			f.premature = map[string]string{}
		}
		_, file, line, _ := runtime.Caller(2)
		f.premature[name] = fmt.Sprint(file, ":", line)
		return errors.New("no such flag -" + name)
	}
	err := flag.Value.Set(value)
	if err == nil {
		f.given[name] = flag
	}
	return err
}

func (f *FlagSet) Parse(arguments []string) error {
	f.parsed, f.args = true, arguments
	for len(f.args) > 0 && len(f.args[0]) > 1 && f.args[0][0] == '-' {
		if f.args[0] == "--" {
			f.args = f.args[1:]
			break
		}
		if err := f.parseFlag(); err != nil {
			return f.reject(err)
		}
	}
	return nil
}

func isSwitch(value Value) bool {
	able, ok := value.(interface{ IsBoolFlag() bool })
	return ok && able.IsBoolFlag()
}

func (f *FlagSet) parseFlag() error {
	name, value, hasValue := strings.Cut(strings.TrimPrefix(f.args[0][1:], "-"), "=")
	if name == "" || name[0] == '-' {
		return errors.New("bad flag syntax: " + f.args[0])
	}
	f.args = f.args[1:]
	flag, complaint := f.defined[name], "invalid value %q for flag -%s: %v"
	switch {
	case flag == nil && (name == "h" || name == "help"):
		return ErrHelp
	case flag == nil:
		return errors.New("flag provided but not defined: -" + name)
	case isSwitch(flag.Value) && hasValue:
		complaint = "invalid boolean value %q for -%s: %v"
	case isSwitch(flag.Value):
		value, complaint = "true", "invalid boolean flag %[2]s: %v"
	case !hasValue && len(f.args) == 0:
		return errors.New("flag needs an argument: -" + name)
	case !hasValue:
		value, f.args = f.args[0], f.args[1:]
	}
	if err := f.Set(name, value); err != nil {
		return fmt.Errorf(complaint, value, name, err)
	}
	return nil
}

func (f *FlagSet) reject(err error) error {
	status := 0
	if err != ErrHelp {
		status = 2
		fmt.Fprintln(f.Output(), err)
	}
	if f.Usage != nil {
		f.Usage()
	} else {
		f.standardUsage()
	}
	switch f.onError {
	case ExitOnError:
		os.Exit(status)
	case PanicOnError:
		panic(err)
	}
	return err
}
