// A tokeniser, a recursive-descent parser and a tree-walking evaluator.
package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

type token struct {
	kind byte
	text string
}

func tokenise(source string) (tokens []token) {
	for i := 0; i < len(source); {
		start, c := i, source[i]
		i++
		switch {
		case c == ' ':
			continue
		case c >= '0' && c <= '9':
			for c = '0'; i < len(source) && source[i] >= '0' && source[i] <= '9'; i++ {
			}
		case c >= 'a' && c <= 'z':
			for c = 'a'; i < len(source) && source[i] >= 'a' && source[i] <= 'z'; i++ {
			}
		}
		tokens = append(tokens, token{c, source[start:i]})
	}
	return append(tokens, token{})
}

type node interface {
	eval(scope map[string]int) int
}

type number int
type variable string
type binary struct {
	op          byte
	left, right node
}

func (n number) eval(map[string]int) int         { return int(n) }
func (v variable) eval(scope map[string]int) int { return scope[string(v)] }

func (b *binary) eval(scope map[string]int) int {
	x, y := b.left.eval(scope), b.right.eval(scope)
	switch b.op {
	case '+':
		return x + y
	case '-':
		return x - y
	}
	return x * y % 10007
}

type parser struct {
	tokens []token
	at     int
}

func (p *parser) next() token {
	p.at++
	return p.tokens[p.at-1]
}

func (p *parser) operand() (node, error) {
	switch t := p.next(); t.kind {
	case '0':
		n, err := strconv.Atoi(t.text)
		return number(n), err
	case 'a':
		return variable(t.text), nil
	case '(':
		inner, err := p.expression(1)
		if err == nil && p.next().kind != ')' {
			err = errors.New("missing )")
		}
		return inner, err
	}
	return nil, errors.New("missing operand")
}

func precedence(kind byte) int {
	switch kind {
	case '+', '-':
		return 1
	case '*':
		return 2
	}
	return 0
}

func (p *parser) expression(least int) (node, error) {
	left, err := p.operand()
	for err == nil && precedence(p.tokens[p.at].kind) >= least {
		b := &binary{op: p.next().kind, left: left}
		b.right, err = p.expression(precedence(b.op) + 1)
		left = b
	}
	return left, err
}

var names = []string{"width", "height", "depth", "x", "y"}

func write(out *strings.Builder, rng *lcg, depth int) {
	switch {
	case depth > 0 && rng.intn(8) > 0:
		out.WriteByte('(')
		write(out, rng, depth-1)
		out.WriteString([]string{" + ", " - ", " * "}[rng.intn(3)])
		write(out, rng, depth-1)
		out.WriteByte(')')
	case rng.intn(3) == 0:
		out.WriteString(names[rng.intn(len(names))])
	default:
		out.WriteString(strconv.Itoa(rng.intn(1000)))
	}
}

func main() {
	rng, check := lcg(1), 0
	scope := map[string]int{}
	for range 9000 {
		var source strings.Builder
		write(&source, &rng, 9)
		tree, err := (&parser{tokens: tokenise(source.String())}).expression(1)
		if err != nil {
			panic(err)
		}
		for round := range 8 {
			scope[names[round%len(names)]] = rng.intn(100)
			check = (check*31 + tree.eval(scope)) % 1000000007
		}
	}
	fmt.Println("check", check)
}
