// Runs stylesheets on Saxon, for `qopt-fuzz xslt`. Reads lines with the paths of
// a stylesheet and of documents, between tabs. Answers each with a line that has
// one word for each document: a digit for how the run ended, as in SheetCase.h;
// W if the compiler warned, or else a dot; and a digest of output and messages.

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.StringJoiner;
import java.util.UUID;
import javax.xml.transform.ErrorListener;
import javax.xml.transform.TransformerException;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.*;

public class SheetRunner {
  static final int RAN = 0, FAILED = 1, REFUSED = 2, TOO_LONG = 3;
  // Nested loops can run for hours. Few cases write more characters than this.
  static final int MOST_OUTPUT = 200_000;

  static class Listener implements ErrorListener {
    boolean warned;

    public void warning(TransformerException ignored) { warned = true; }
    public void error(TransformerException ignored) {}
    public void fatalError(TransformerException ignored) {}
  }

  // It is no Exception, so that xsl:try does not catch it.
  static class TooLong extends Error {}

  static class Output extends StringWriter {
    @Override
    public void write(String text) {
      if (getBuffer().length() > MOST_OUTPUT)
        throw new TooLong();
      super.write(text);
    }
  }

  static String run(Processor saxon, XsltExecutable sheet, String document, String warned) {
    Output output = new Output(), messages = new Output();
    try {
      XsltTransformer run = sheet.load();
      run.setErrorListener(new Listener());
      run.setMessageListener((content, ends, place) -> messages.write(content + "\n"));
      run.setSource(new StreamSource(new File(document)));
      run.setDestination(saxon.newSerializer(output));
      run.transform();
      byte[] all = (messages.toString() + output).getBytes(StandardCharsets.UTF_8);
      return RAN + warned + UUID.nameUUIDFromBytes(all);
    } catch (TooLong | StackOverflowError endless) {
      return TOO_LONG + warned;
    } catch (SaxonApiException | RuntimeException failure) {
      return FAILED + warned;
    }
  }

  public static void main(String[] arguments) throws Exception {
    Processor saxon = new Processor(false);
    saxon.getUnderlyingConfiguration().setErrorListener(new Listener());
    BufferedReader input =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null;) {
      String[] paths = line.split("\t");
      XsltCompiler compiler = saxon.newXsltCompiler();
      Listener listener = new Listener();
      compiler.setErrorListener(listener);
      XsltExecutable sheet;
      try {
        sheet = compiler.compile(new StreamSource(new File(paths[0])));
      } catch (SaxonApiException | RuntimeException refusal) {
        sheet = null;
      }
      String warned = listener.warned ? "W" : ".";
      StringJoiner reply = new StringJoiner(" ");
      for (int i = 1; i < paths.length; i++)
        reply.add(sheet == null ? REFUSED + warned : run(saxon, sheet, paths[i], warned));
      System.out.println(reply);
    }
  }
}
