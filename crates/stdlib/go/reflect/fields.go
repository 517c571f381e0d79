package reflect

import "strconv"

type StructField struct {
	Name      string
	PkgPath   string
	Type      Type
	Tag       StructTag
	Offset    uintptr
	Index     []int
	Anonymous bool
}

func (f StructField) IsExported() bool { return f.PkgPath == "" }

type StructTag string

func (tag StructTag) Get(key string) string {
	value, _ := tag.Lookup(key)
	return value
}

func (tag StructTag) Lookup(key string) (value string, ok bool) {
	for rest := string(tag); ; {
		var name, quoted string
		if name, quoted, rest = cutTag(rest); name == "" {
			return "", false
		}
		if name == key {
			value, err := strconv.Unquote(quoted)
			return value, err == nil
		}
	}
}

// cutTag splits off the first key:"value" pair. The name is empty if there is none.
func cutTag(tag string) (name, quoted, rest string) {
	for tag != "" && tag[0] == ' ' {
		tag = tag[1:]
	}
	colon := 0
	for colon < len(tag) && tag[colon] > ' ' && tag[colon] != ':' && tag[colon] != '"' && tag[colon] != 0x7f {
		colon++
	}
	if colon+2 > len(tag) || tag[colon:colon+2] != `:"` {
		return "", "", ""
	}
	for end := colon + 2; end < len(tag); end++ {
		if tag[end] == '\\' {
			end++
		} else if tag[end] == '"' {
			return tag[:colon], tag[colon+1 : end+1], tag[end+1:]
		}
	}
	return "", "", ""
}

func (t rtype) Field(i int) StructField {
	fields := t.must(Struct, "Field").Fields
	if uint(i) >= uint(len(fields)) {
		panic("reflect: Field index out of bounds")
	}
	f := &fields[i]
	return StructField{f.Name, f.PkgPath, rtype{f.Type}, StructTag(f.Tag), f.Offset, []int{i}, f.Embedded}
}

// embeddedStruct returns t or what it points to, if that is a struct.
func embeddedStruct(t *descriptor) *descriptor {
	if kindOf(t) == Pointer {
		t = t.Elem
	}
	if kindOf(t) != Struct {
		return nil
	}
	return t
}

func (t rtype) FieldByIndex(index []int) StructField {
	field := StructField{Type: rtype{t.must(Struct, "FieldByIndex")}}
	for _, i := range index {
		if inner := embeddedStruct(field.Type.unwrap()); inner != nil {
			field.Type = rtype{inner}
		}
		field = field.Type.Field(i)
	}
	return field
}

func (t rtype) FieldByName(name string) (StructField, bool) {
	fields := t.must(Struct, "FieldByName").Fields
	for i := range fields {
		if fields[i].Name == name {
			return t.Field(i), true
		}
	}
	return t.FieldByNameFunc(func(candidate string) bool { return candidate == name })
}

// route is the way to an embedded struct; it is ambiguous if another of the same length leads there.
type route struct {
	to        *descriptor
	index     []int
	ambiguous bool
}

func extended(index []int, i int) []int { return append(index[:len(index):len(index)], i) }

func (t rtype) FieldByNameFunc(match func(string) bool) (StructField, bool) {
	start := &route{to: t.must(Struct, "FieldByNameFunc")}
	known := map[*descriptor]*route{t.d: start}
	for level := []*route{start}; len(level) > 0; {
		var found StructField
		var deeper []*route
		for _, from := range level {
			for i, f := range from.to.Fields {
				if match(f.Name) {
					if found.Type != nil || from.ambiguous {
						return StructField{}, false
					}
					found = rtype{from.to}.Field(i)
					found.Index = extended(from.index, i)
				} else if inner := embeddedStruct(f.Type); f.Embedded && inner != nil {
					if earlier := known[inner]; earlier == nil {
						known[inner] = &route{inner, extended(from.index, i), from.ambiguous}
						deeper = append(deeper, known[inner])
					} else if len(earlier.index) > len(from.index) {
						earlier.ambiguous = true
					}
				}
			}
		}
		if found.Type != nil {
			return found, true
		}
		level = deeper
	}
	return StructField{}, false
}

// VisibleFields lists the fields that FieldByName can find, each embedded one before those inside it.
func VisibleFields(t Type) []StructField {
	if t == nil {
		panic("reflect: VisibleFields(nil)")
	}
	if t.Kind() != Struct {
		panic("reflect.VisibleFields of non-struct type")
	}
	all := allFields(nil, descriptorOf(t), nil, map[*descriptor]bool{})
	type rivals struct{ depth, count int }
	shallowest := map[string]rivals{}
	for _, f := range all {
		if best := shallowest[f.Name]; best.count == 0 || len(f.Index) < best.depth {
			shallowest[f.Name] = rivals{len(f.Index), 1}
		} else if len(f.Index) == best.depth {
			shallowest[f.Name] = rivals{best.depth, best.count + 1}
		}
	}
	visible := all[:0]
	for _, f := range all {
		if shallowest[f.Name] == (rivals{len(f.Index), 1}) {
			visible = append(visible, f)
		}
	}
	return visible
}

func allFields(list []StructField, t *descriptor, index []int, enclosing map[*descriptor]bool) []StructField {
	enclosing[t] = true
	for i, declared := range t.Fields {
		f := rtype{t}.Field(i)
		f.Index = extended(index, i)
		list = append(list, f)
		if inner := embeddedStruct(declared.Type); f.Anonymous && inner != nil && !enclosing[inner] {
			list = allFields(list, inner, f.Index, enclosing)
		}
	}
	enclosing[t] = false
	return list
}
