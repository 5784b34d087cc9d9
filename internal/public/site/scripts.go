package site

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	//go:embed assets/site.css
	style string
	//go:embed assets/*.js
	modules embed.FS

	// scripts has each page's, by the name of its main module.
	scripts    = map[string]string{"overview": bundle("overview"), "compare": bundle("compare"), "worth": bundle("worth")}
	importLine = regexp.MustCompile(`(?m)^import .*"\./(\w+)\.js";\n`)
)

// bundle joins a module and those that it imports, each after what it needs. They then share one scope.
func bundle(main string) string {
	var script strings.Builder
	var added []string
	var add func(name string)
	add = func(name string) {
		if slices.Contains(added, name) {
			return
		}
		added = append(added, name)
		source, _ := modules.ReadFile("assets/" + name + ".js") // tsc checks that each import exists.
		for _, match := range importLine.FindAllSubmatch(source, -1) {
			add(string(match[1]))
		}
		script.Write(importLine.ReplaceAll(source, nil))
	}
	add(main)
	return script.String()
}

// policy lets a page use its own style and script, and that script read the feed, and nothing else.
func policy(script string) string {
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
	}
	rules := fmt.Sprintf("default-src 'none'; img-src data:; base-uri 'none'; style-src '%s'", digest(style))
	if script != "" {
		rules += fmt.Sprintf("; script-src '%s'; connect-src 'self'", digest(scripts[script]))
	}
	return rules
}
