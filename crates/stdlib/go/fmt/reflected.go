package fmt

import (
	"cmp"
	"reflect"
	"slices"
)

func otherInteger(operand any) (int, bool) {
	switch v := reflect.ValueOf(operand); {
	case v.CanInt():
		return int(v.Int()), true
	case v.CanUint() && v.Uint() <= largestNumber:
		return int(v.Uint()), true
	}
	return 0, false
}

func (p *printer) inspect(operand any, verb rune) { p.contents(reflect.ValueOf(operand), verb, true) }

func (p *printer) pointerOperand(operand any) {
	if !p.pointer(reflect.ValueOf(operand), 'p') {
		p.badVerb(operand, 'p')
	}
}

// reflectedOperand prints what the operand holds, if it is a reflect.Value.
func (p *printer) reflectedOperand(operand any, verb rune) bool {
	v, ok := operand.(reflect.Value)
	if ok && !v.IsValid() {
		p.put("<invalid reflect.Value>")
	} else if ok && !(v.CanInterface() && p.byMethod(v.Interface(), verb)) {
		p.contents(v, verb, true)
	}
	return ok
}

// part prints a value that lies inside an operand.
func (p *printer) part(v reflect.Value, verb rune) {
	// Predeclared types, the usual elements, have no methods to look for.
	plain := v.Kind() <= reflect.Complex128 || v.Kind() == reflect.String
	if plain && v.Type().PkgPath() == "" && verb != 'w' || !v.CanInterface() {
		p.contents(v, verb, false)
		return
	}
	operand := v.Interface()
	if inner, ok := operand.(reflect.Value); ok && inner.IsValid() {
		p.part(inner, verb)
	} else if !p.byMethod(operand, verb) {
		p.contents(v, verb, false)
	}
}

// contents prints a value without regard to its own methods. Only an outermost pointer is followed.
func (p *printer) contents(v reflect.Value, verb rune, outermost bool) {
	if !p.byKind(v, verb, outermost) {
		p.complain(verb, func() {
			p.put(v.Type().String() + "=")
			p.contents(v, 'v', true)
		})
	}
}

func (p *printer) byKind(v reflect.Value, verb rune, outermost bool) bool {
	switch v.Kind() {
	case reflect.Bool:
		return p.boolean(v.Bool(), verb)
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return p.signed(v.Int(), verb)
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		return p.unsigned(v.Uint(), verb)
	case reflect.Float32, reflect.Float64:
		return p.float(v.Float(), v.Type().Bits(), verb)
	case reflect.Complex64, reflect.Complex128:
		return p.complex(v.Complex(), v.Type().Bits(), verb)
	case reflect.String:
		return p.text(v.String(), verb)
	case reflect.Array, reflect.Slice:
		p.list(v, verb)
	case reflect.Map:
		p.entries(v, verb)
	case reflect.Struct:
		p.fields(v, verb)
	case reflect.Interface:
		if !v.IsNil() {
			p.part(v.Elem(), verb)
		} else if !p.typedNil(v) {
			p.put("<nil>")
		}
	default:
		if !outermost || v.Kind() != reflect.Pointer || !isComposite(v.Elem().Kind()) {
			return p.pointer(v, verb)
		}
		p.put("&")
		p.part(v.Elem(), verb)
	}
	return true
}

func isComposite(kind reflect.Kind) bool {
	return kind == reflect.Array || kind == reflect.Slice || kind == reflect.Struct || kind == reflect.Map
}

// typedNil writes a nil value in Go syntax, if that is wanted.
func (p *printer) typedNil(v reflect.Value) bool {
	if !p.has(goSyntax) || v.Kind() == reflect.Array || !v.IsNil() {
		return false
	}
	p.put(v.Type().String() + "(nil)")
	return true
}

func (p *printer) pointer(v reflect.Value, verb rune) bool {
	switch v.Kind() {
	case reflect.Chan, reflect.Func, reflect.Map, reflect.Pointer, reflect.Slice, reflect.UnsafePointer:
	default:
		return false
	}
	switch address := uint64(v.Pointer()); {
	case verb == 'v' && p.has(goSyntax):
		p.put("(" + v.Type().String() + ")(")
		if address == 0 {
			p.put("nil")
		} else {
			p.address(address, true)
		}
		p.put(")")
	case verb == 'v' && address == 0:
		p.padded("<nil>")
	case verb == 'v' || verb == 'p':
		p.address(address, !p.has(sharp))
	case verb == 'b' || verb == 'o' || verb == 'd' || verb == 'x' || verb == 'X':
		p.integer(address, false, verb)
	default:
		return false
	}
	return true
}

func (p *printer) list(v reflect.Value, verb rune) {
	if isTextVerb(verb) && v.Type().Elem().Kind() == reflect.Uint8 {
		p.bytes(bytesOf(v), verb)
		return
	}
	if p.typedNil(v) {
		return
	}
	p.openList(v.Type().String())
	for i := range v.Len() {
		p.separate(i)
		p.part(v.Index(i), verb)
	}
	p.closeList()
}

func bytesOf(v reflect.Value) []byte {
	if v.Kind() == reflect.Slice || v.CanAddr() {
		return v.Bytes()
	}
	b := make([]byte, v.Len())
	for i := range b {
		b[i] = byte(v.Index(i).Uint())
	}
	return b
}

func (p *printer) fields(v reflect.Value, verb rune) {
	t := v.Type()
	if p.has(goSyntax) {
		p.put(t.String())
	}
	p.put("{")
	for i := range v.NumField() {
		p.separate(i)
		if p.has(fieldNames | goSyntax) {
			p.put(t.Field(i).Name + ":")
		}
		field := v.Field(i)
		if field.Kind() == reflect.Interface && !field.IsNil() {
			field = field.Elem()
		}
		p.part(field, verb)
	}
	p.put("}")
}

func (p *printer) entries(v reflect.Value, verb rune) {
	if p.typedNil(v) {
		return
	}
	var keys, values []reflect.Value
	var order []int
	for entry := v.MapRange(); entry.Next(); {
		keys, values, order = append(keys, entry.Key()), append(values, entry.Value()), append(order, len(order))
	}
	slices.SortFunc(order, func(i, j int) int { return compareKeys(keys[i], keys[j]) })
	if !p.has(goSyntax) {
		p.put("map")
	}
	p.openList(v.Type().String())
	for position, i := range order {
		p.separate(position)
		p.part(keys[i], verb)
		p.put(":")
		p.part(values[i], verb)
	}
	p.closeList()
}

// compareKeys orders two map keys of one type.
func compareKeys(a, b reflect.Value) int {
	switch {
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	}
	return compareRareKeys(a, b)
}

func compareRareKeys(a, b reflect.Value) int {
	switch kind := a.Kind(); {
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		x, y := a.Complex(), b.Complex()
		return cmp.Or(cmp.Compare(real(x), real(y)), cmp.Compare(imag(x), imag(y)))
	case kind == reflect.Bool:
		return rank(a.Bool()) - rank(b.Bool())
	case kind == reflect.Struct:
		return compareParts(a.NumField(), a.Field, b.Field)
	case kind == reflect.Array:
		return compareParts(a.Len(), a.Index, b.Index)
	case kind != reflect.Interface:
		return cmp.Compare(a.Pointer(), b.Pointer())
	case a.IsNil() || b.IsNil():
		return rank(b.IsNil()) - rank(a.IsNil())
	}
	a, b = a.Elem(), b.Elem()
	if a.Type() != b.Type() {
		return cmp.Compare(a.Type().String(), b.Type().String())
	}
	return compareKeys(a, b)
}

func rank(b bool) int {
	if b {
		return 1
	}
	return 0
}

func compareParts(count int, a, b func(int) reflect.Value) (order int) {
	for i := 0; i < count && order == 0; i++ {
		order = compareKeys(a(i), b(i))
	}
	return order
}
