package main

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"html"
)

//go:embed vscode
var extension embed.FS

const contentTypes = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".js" ContentType="application/javascript"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".txt" ContentType="text/plain"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
`

const extensionNotices = `This extension holds no code and no fonts of third parties. It runs the program qdl, which is
installed apart from it, and whose archive has its own ` + noticesFile + ".\n"

const vsixManifest = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="%s" Version="%s" Publisher="%s"/>
    <DisplayName>%s</DisplayName>
    <Description xml:space="preserve">%s</Description>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="%s"/>
    </Properties>
  </Metadata>
  <Installation>
    <InstallationTarget Id="Microsoft.VisualStudio.Code"/>
  </Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
  </Assets>
</PackageManifest>
`

// vsix returns the extension for VS Code as a package, and the name of its file.
func vsix() (name string, archive []byte, err error) {
	var about struct {
		Name, Version, Publisher, DisplayName, Description string
		Engines                                            struct{ VSCode string }
		Dependencies                                       map[string]string
	}
	data, _ := extension.ReadFile("vscode/package.json") // what is embedded can be read
	if err := json.Unmarshal(data, &about); err != nil {
		return "", nil, fmt.Errorf("vscode/package.json: %w", err)
	}
	if len(about.Dependencies) > 0 {
		return "", nil, errors.New("vscode/package.json has dependencies, whose licence notices would be missing")
	}
	text := html.EscapeString
	manifest := fmt.Appendf(nil, vsixManifest, text(about.Name), text(about.Version), text(about.Publisher), text(about.DisplayName), text(about.Description), text(about.Engines.VSCode))
	entries := []entry{{"[Content_Types].xml", 0o644, []byte(contentTypes)}, {"extension.vsixmanifest", 0o644, manifest}}
	entries = append(entries, entry{"extension/" + noticesFile, 0o644, []byte(extensionNotices)})
	files, _ := extension.ReadDir("vscode")
	for _, file := range files {
		data, _ := extension.ReadFile("vscode/" + file.Name())
		entries = append(entries, entry{"extension/" + file.Name(), 0o644, data})
	}
	archive, err = zipFile("", entries)
	return fmt.Sprintf("%s-%s.vsix", about.Name, about.Version), archive, err
}
