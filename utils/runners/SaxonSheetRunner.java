// Runs stylesheets on Saxon, for utils/xslt_suites.py. Reads one run a line, as
// pairs of a key and a value with tabs between, and answers with one line: the
// Base64 of the results, the messages and the error codes.

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.StringWriter;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.nio.charset.StandardCharsets;
import java.util.*;
import javax.xml.transform.ErrorListener;
import javax.xml.transform.TransformerException;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.*;
import net.sf.saxon.trans.XPathException;
import net.sf.saxon.value.DateTimeValue;

public class SaxonSheetRunner implements ErrorListener {
  // The text of an error quotes the expression, so only its code is kept.
  final Set<String> errors = new TreeSet<>();
  final Map<String, StringWriter> results = new TreeMap<>();
  final StringBuilder messages = new StringBuilder();
  String stage = "compile";

  public void warning(TransformerException ignored) {}

  public void error(TransformerException e) {
    if (e instanceof XPathException x && x.getErrorCodeLocalPart() != null)
      errors.add(x.getErrorCodeLocalPart());
  }

  public void fatalError(TransformerException e) {
    error(e);
  }

  StringWriter open(String name) {
    return results.computeIfAbsent(name, key -> new StringWriter());
  }

  void run(String[] words) throws Exception {
    // A new one numbers its documents from the start, for generate-id().
    Processor processor = new Processor(false);
    processor.getUnderlyingConfiguration().setErrorListener(this);
    XsltCompiler compiler = processor.newXsltCompiler();
    compiler.setErrorListener(this);
    Map<String, String> given = new HashMap<>();
    Map<QName, XdmValue> parameters = new HashMap<>();
    for (int i = 0; i < words.length; i += 2) {
      String[] key = words[i].split(" ", 2);
      if (key.length == 1) {
        given.put(key[0], words[i + 1]);
        continue;
      }
      XPathCompiler xpath = processor.newXPathCompiler();
      xpath.declareNamespace("xs", "http://www.w3.org/2001/XMLSchema");
      XdmValue value = xpath.evaluate(words[i + 1], null);
      if (key[0].equals("static"))
        compiler.setParameter(QName.fromClarkName(key[1]), value);
      else
        parameters.put(QName.fromClarkName(key[1]), value);
    }
    XsltExecutable sheet = compiler.compile(new StreamSource(new File(given.get("sheet"))));
    stage = "run";
    DocumentBuilder builder = processor.newDocumentBuilder();
    builder.setWhitespaceStrippingPolicy(sheet.getWhitespaceStrippingPolicy());
    XdmNode source = builder.build(new File(given.get("source")));

    Xslt30Transformer transformer = sheet.load30();
    transformer.getUnderlyingController().setCurrentDateTime(
        DateTimeValue.fromJavaTime(0));
    transformer.setErrorListener(this);
    transformer.setAssertionsEnabled(true);
    transformer.setBaseOutputURI("file:/results/main");
    transformer.setResultDocumentHandler(uri -> processor.newSerializer(open(uri.toString())));
    transformer.setMessageListener(
        (text, ends, place) -> messages.append("message: " + text + "\n"));
    transformer.setStylesheetParameters(parameters);
    transformer.setGlobalContextItem(source, true);
    Serializer out = transformer.newSerializer(open(""));
    if (given.containsKey("mode"))
      transformer.setInitialMode(QName.fromClarkName(given.get("mode")));
    if (given.containsKey("template"))
      transformer.callTemplate(QName.fromClarkName(given.get("template")), out);
    else
      transformer.applyTemplates(source, out);
  }

  String describe(String line) {
    try {
      run(line.split("\t", -1));
    } catch (Exception | StackOverflowError | OutOfMemoryError | AssertionError e) {
      if (e.getCause() instanceof XPathException)
        error((XPathException) e.getCause());
      else
        errors.add(e.getClass().getName());
      return "failed to " + stage + ": " + errors + "\n" + messages;
    }
    results.forEach((name, text) -> messages.append("result " + name + ":\n" + text + "\n"));
    return messages.toString();
  }

  public static void main(String[] arguments) throws Exception {
    URL.setURLStreamHandlerFactory(
        scheme -> List.of("file", "jar", "jrt").contains(scheme) ? null : new URLStreamHandler() {
          protected URLConnection openConnection(URL url) throws IOException {
            throw new IOException("no network");
          }
        });
    // fn:trace() prints there.
    System.setErr(new PrintStream(OutputStream.nullOutputStream()));
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = in.readLine()) != null;)
      System.out.println(Base64.getEncoder().encodeToString(
          new SaxonSheetRunner().describe(line).getBytes(StandardCharsets.UTF_8)));
  }
}
