// Package unicode classifies runes and maps their case.
package unicode

const Version = "17.0.0"

const (
	MaxRune         = '\U0010FFFF'
	ReplacementChar = '\uFFFD'
	MaxASCII        = '\u007F'
	MaxLatin1       = '\u00FF'
	UpperLower      = MaxRune + 1
)

const (
	UpperCase = iota
	LowerCase
	TitleCase
	MaxCase
)

// RangeTable is a set of runes, as sorted ranges.
type RangeTable struct {
	R16         []Range16
	R32         []Range32
	LatinOffset int
}

type Range16 struct{ Lo, Hi, Stride uint16 }
type Range32 struct{ Lo, Hi, Stride uint32 }

// CaseRange gives what to add to the runes Lo to Hi for each case; UpperLower marks alternating pairs.
type CaseRange struct {
	Lo, Hi uint32
	Delta  d
}

type d [MaxCase]rune

// SpecialCase holds a language's exceptions to the case mappings.
type SpecialCase []CaseRange

// The bits that classes returns.
const (
	classUpper = 1 << iota
	classLower
	classTitle
	classOtherLetter
	classMark
	classDigit
	classOtherNumber
	classPunct
	classSymbol
	classSpace

	classLetter = classUpper | classLower | classTitle | classOtherLetter
	classPrint  = classSpace - 1
)

func classes(r rune) int
func mapCase(to int, r rune) rune

// SimpleFold returns the next rune, cyclically, that differs from r only by case.
func SimpleFold(r rune) rune

// tableRanges lists a named set as triples of low, high and stride.
func tableRanges(kind, name string) []uint32

// caseRanges lists the case mappings as fives of low, high and three deltas.
func caseRanges() []uint32

func IsControl(r rune) bool { return uint32(r) < ' ' || 0x7F <= r && r < 0xA0 }
func IsGraphic(r rune) bool { return classes(r) != 0 }
func IsPrint(r rune) bool   { return r == ' ' || classes(r)&classPrint != 0 }
func IsMark(r rune) bool    { return classes(r)&classMark != 0 }
func IsNumber(r rune) bool  { return classes(r)&(classDigit|classOtherNumber) != 0 }
func IsPunct(r rune) bool   { return classes(r)&classPunct != 0 }
func IsSymbol(r rune) bool  { return classes(r)&classSymbol != 0 }
func IsTitle(r rune) bool   { return classes(r)&classTitle != 0 }
func IsDigit(r rune) bool   { return uint32(r-'0') < 10 || r > MaxASCII && classes(r)&classDigit != 0 }
func IsUpper(r rune) bool   { return uint32(r-'A') < 26 || r > MaxASCII && classes(r)&classUpper != 0 }
func IsLower(r rune) bool   { return uint32(r-'a') < 26 || r > MaxASCII && classes(r)&classLower != 0 }

func IsLetter(r rune) bool {
	return uint32(r|0x20-'a') < 26 || r > MaxASCII && classes(r)&classLetter != 0
}

func IsSpace(r rune) bool {
	if r <= MaxASCII {
		return r == ' ' || uint32(r-'\t') < 5
	}
	return r == 0x85 || r == 0x2028 || r == 0x2029 || classes(r) == classSpace
}

func ToUpper(r rune) rune {
	if r > MaxASCII {
		return mapCase(UpperCase, r)
	}
	if uint32(r-'a') < 26 {
		return r - 0x20
	}
	return r
}

func ToLower(r rune) rune {
	if r > MaxASCII {
		return mapCase(LowerCase, r)
	}
	if uint32(r-'A') < 26 {
		return r + 0x20
	}
	return r
}

func ToTitle(r rune) rune { return mapCase(TitleCase, r) }

func To(_case int, r rune) rune {
	if uint(_case) >= MaxCase {
		return ReplacementChar
	}
	return mapCase(_case, r)
}

func (special SpecialCase) ToUpper(r rune) rune { return special.to(UpperCase, r) }
func (special SpecialCase) ToLower(r rune) rune { return special.to(LowerCase, r) }
func (special SpecialCase) ToTitle(r rune) rune { return special.to(TitleCase, r) }

func (special SpecialCase) to(to int, r rune) rune {
	for i := range special {
		c := &special[i]
		switch {
		case r < rune(c.Lo) || r > rune(c.Hi):
		case c.Delta[to] <= MaxRune:
			return r + c.Delta[to]
		case to == LowerCase:
			return r + (r-rune(c.Lo)+1)&1
		default:
			return r - (r-rune(c.Lo))&1
		}
	}
	return mapCase(to, r)
}

func Is(rangeTab *RangeTable, r rune) bool {
	if uint32(r) <= 0xFFFF && inRanges(rangeTab.R16, uint32(r), func(x Range16) Range32 {
		return Range32{uint32(x.Lo), uint32(x.Hi), uint32(x.Stride)}
	}) {
		return true
	}
	wide := rangeTab.R32
	return len(wide) > 0 && r >= rune(wide[0].Lo) && inRanges(wide, uint32(r), func(x Range32) Range32 { return x })
}

func inRanges[R any](ranges []R, r uint32, widen func(R) Range32) bool {
	for len(ranges) > 0 {
		middle := len(ranges) / 2
		switch x := widen(ranges[middle]); {
		case r < x.Lo:
			ranges = ranges[:middle]
		case r > x.Hi:
			ranges = ranges[middle+1:]
		default:
			return x.Stride == 1 || (r-x.Lo)%x.Stride == 0
		}
	}
	return false
}

func In(r rune, ranges ...*RangeTable) bool { return IsOneOf(ranges, r) }

func IsOneOf(ranges []*RangeTable, r rune) bool {
	for _, t := range ranges {
		if Is(t, r) {
			return true
		}
	}
	return false
}

func foldTables(names ...string) map[string]*RangeTable {
	tables := map[string]*RangeTable{}
	for _, name := range names {
		tables[name] = table("fold", name)
	}
	return tables
}

func table(kind, name string) *RangeTable {
	t := new(RangeTable)
	for words := tableRanges(kind, name); len(words) > 0; words = words[3:] {
		lo, hi, stride := words[0], words[1], words[2]
		if hi > 0xFFFF {
			t.R32 = append(t.R32, Range32{lo, hi, stride})
			continue
		}
		t.R16 = append(t.R16, Range16{uint16(lo), uint16(hi), uint16(stride)})
		if hi <= MaxLatin1 {
			t.LatinOffset++
		}
	}
	return t
}

func loadCaseRanges() (ranges []CaseRange) {
	for w := caseRanges(); len(w) > 0; w = w[5:] {
		ranges = append(ranges, CaseRange{w[0], w[1], d{rune(w[2]), rune(w[3]), rune(w[4])}})
	}
	return ranges
}

func turkish() SpecialCase {
	const dottedI, dotlessI = 0x130, 0x131
	return SpecialCase{
		{'I', 'I', d{0, dotlessI - 'I', 0}},
		{'i', 'i', d{dottedI - 'i', 0, dottedI - 'i'}},
		{dottedI, dottedI, d{0, 'i' - dottedI, 0}},
		{dotlessI, dotlessI, d{'I' - dotlessI, 0, 'I' - dotlessI}},
	}
}

var (
	CaseRanges    = loadCaseRanges()
	TurkishCase   = turkish()
	AzeriCase     = TurkishCase
	GraphicRanges = []*RangeTable{L, M, N, P, S, Zs}
	PrintRanges   = []*RangeTable{L, M, N, P, S}
)
