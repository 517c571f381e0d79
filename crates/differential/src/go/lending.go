package main

// Each of these has a loop, so that it is not inlined without a profile.

var (
	kept     *pair
	keptText []byte
	words    = map[string]string{"": "none", "\x01\x02": "two"}
	boxes    = map[any]string{"\x01\x02": "boxed"}
)

func peek(p *pair, n int) (sum int) {
	for range n {
		sum += p.a ^ p.b
	}
	return sum
}

func poke(p *int, n int) {
	for i := range n & 3 {
		*p += i
	}
}

func handBack(p *pair, n int) *pair {
	for range n {
		p.b++
	}
	return p
}

func handBackSecond(p *pair, n int) (*pair, *pair) {
	for range n {
		p.b--
	}
	return nil, p
}

func second(_, p *pair) *pair { return p }

func keep(p *pair, n int) {
	for range n & 1 {
		kept = p
	}
}

func keepLater(p *pair, n int) {
	for i := range n {
		keep(handBack(p, i), i)
	}
}

func link(from, to *pair, n int) {
	for range n & 1 {
		from.next = to
	}
}

func follow(p *pair, n int) *pair {
	for range n {
		p.b++
	}
	if p.next == nil {
		return p
	}
	return p.next
}

func keepNext(p *pair, n int) {
	for range n & 1 {
		kept = p.next
	}
}

func unbox(box any, n int) (p *pair) {
	for range n&1 + 1 {
		p = box.(*pair)
	}
	return p
}

func trim(text string, n int) string {
	for range min(n&3, len(text)) {
		text = text[1:]
	}
	return text
}

func through(f func() int, n int) (sum int) {
	for range n {
		sum += f()
	}
	return sum
}

func spell(text []byte, n int) []byte {
	for i := range 2 * n {
		text = append(text, byte(n+i))
	}
	return text
}

// noteKept reads what earlier iterations left, and then what this one did.
func noteKept(linked *pair) {
	for _, p := range []*pair{earlier, kept, linked.next} {
		if p != nil {
			note(p.a)
		}
	}
	noteAll(earlierText)
	earlier, earlierText = kept, keptText
}

var (
	earlier     *pair
	earlierText []byte
)
