import java.io.*;
import java.nio.file.*;
import java.util.*;
import javax.xml.parsers.*;
import javax.xml.stream.*;
import javax.xml.transform.*;
import javax.xml.transform.dom.*;
import javax.xml.transform.stream.*;
import javax.xml.validation.*;
import javax.xml.xpath.*;

class Xml {
    public static void main(String[] args) throws Exception {
        var style = TransformerFactory.newInstance().newTemplates(new StreamSource(new StringReader("""
            <x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform"><x:output method="html" indent="yes"/>
              <x:template match="/"><ul><x:apply-templates select="*/*"><x:sort select="@name"/></x:apply-templates></ul></x:template>
              <x:template match="event[setting]"><li id="{@name}"><x:for-each select="setting">
                <x:if test=". = 'true' and position() &lt; 3"><x:value-of select="concat(@name, ' ', count(../*))"/></x:if></x:for-each></li></x:template>
              <x:template match="*"><x:copy-of select="."/></x:template>
            </x:stylesheet>""")));
        var schema = SchemaFactory.newDefaultInstance().newSchema(new StreamSource(new StringReader("""
            <schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="configuration"><complexType><choice maxOccurs="unbounded">
              <element name="event"><complexType><sequence><any processContents="skip" minOccurs="0" maxOccurs="unbounded"/></sequence>
                <attribute name="name" use="required"><simpleType><restriction base="token"><pattern value="[a-z]+\\.\\w+"/></restriction></simpleType></attribute>
                <anyAttribute processContents="skip"/></complexType></element><element name="control"/></choice>
              <attribute name="version" type="decimal"/><anyAttribute processContents="skip"/></complexType></element></schema>""")));
        var paths = new ArrayList<>(Inputs.files(".jfc", 9));
        for (var path : paths) schema.newValidator().validate(new StreamSource(path.toFile()));
        paths.addAll(Inputs.files("pom.xml", 40));
        for (var path : paths) {
            var document = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().parse(path.toFile());
            for (var query : List.of("count(//*[@name='enabled'][.='true'])", "//*[local-name()='version'][last()]/..", "normalize-space(/*/*[2])"))
                XPathFactory.newInstance().newXPath().evaluate(query, document);
            style.newTransformer().transform(new StreamSource(path.toFile()), new StreamResult(new StringWriter()));
            TransformerFactory.newInstance().newTransformer().transform(new DOMSource(document), new StreamResult(new ByteArrayOutputStream()));
            XMLOutputFactory.newInstance().createXMLEventWriter(new StringWriter()).add(XMLInputFactory.newInstance().createXMLEventReader(Files.newInputStream(path)));
        }
    }
}
