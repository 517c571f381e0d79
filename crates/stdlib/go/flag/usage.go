package flag

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

func (f *FlagSet) standardUsage() {
	if f.name == "" {
		fmt.Fprint(f.Output(), "Usage:\n")
	} else {
		fmt.Fprintf(f.Output(), "Usage of %s:\n", f.name)
	}
	f.PrintDefaults()
}

// UnquoteUsage takes the name of a flag's argument from back quotes in its usage, or else from its type.
func UnquoteUsage(flag *Flag) (name string, usage string) {
	if parts := strings.SplitN(flag.Usage, "`", 3); len(parts) == 3 {
		return parts[1], strings.Join(parts, "")
	}
	switch flag.Value.(type) {
	case *durationValue:
		name = "duration"
	case *float64Value:
		name = "float"
	case *intValue, *int64Value:
		name = "int"
	case *uintValue, *uint64Value:
		name = "uint"
	case *stringValue:
		name = "string"
	default:
		if !isSwitch(flag.Value) {
			name = "value"
		}
	}
	return name, flag.Usage
}

func (f *FlagSet) PrintDefaults() {
	const indent = "\n    \t"
	var problems string
	f.VisitAll(func(flag *Flag) {
		argument, usage := UnquoteUsage(flag)
		line := strings.TrimSuffix("  -"+flag.Name+" "+argument, " ")
		if len(line) <= len("  -x") {
			line += "\t"
		} else {
			line += indent
		}
		line += strings.ReplaceAll(usage, "\n", indent)
		zero, problem := zeroText(flag)
		if problems += problem; problem == "" && flag.DefValue != zero {
			shown := flag.DefValue
			if _, isString := flag.Value.(*stringValue); isString {
				shown = strconv.Quote(shown)
			}
			line += " (default " + shown + ")"
		}
		fmt.Fprintln(f.Output(), line)
	})
	if problems != "" {
		fmt.Fprint(f.Output(), "\n", problems)
	}
}

// zeroText asks a zero value of the flag's type how it reads.
func zeroText(flag *Flag) (text, problem string) {
	t := reflect.TypeOf(flag.Value)
	zero := reflect.Zero(t)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
		zero = reflect.New(t)
	}
	defer func() {
		if failure := recover(); failure != nil {
			problem = fmt.Sprintf("panic calling String method on zero %v for flag %s: %v\n", t, flag.Name, failure)
		}
	}()
	return zero.Interface().(Value).String(), ""
}
