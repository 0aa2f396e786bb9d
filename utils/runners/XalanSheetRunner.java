// Runs stylesheets on Xalan, for `qopt-fuzz xslt`. SheetRunner.java explains the
// protocol.

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.StringJoiner;
import java.util.UUID;
import javax.xml.transform.*;
import javax.xml.transform.stream.*;

public class XalanSheetRunner {
  static final int RAN = 0, FAILED = 1, REFUSED = 2, TOO_LONG = 3, COMPILER_CRASHED = 4;
  // Nested loops can run for hours. Few cases write more characters than this.
  static final int MOST_OUTPUT = 200_000;

  static class TooLong extends Error {}

  // A message comes as a warning.
  static class Listener implements ErrorListener {
    final StringBuilder said = new StringBuilder();

    public void warning(TransformerException e) { said.append(e.getMessage()).append('\n'); }
    public void error(TransformerException e) throws TransformerException { throw e; }
    public void fatalError(TransformerException e) throws TransformerException { throw e; }
  }

  static class Output extends StringWriter {
    @Override
    public void write(int character) {
      if (getBuffer().length() > MOST_OUTPUT)
        throw new TooLong();
      super.write(character);
    }
  }

  static String run(Templates sheet, String document, String warned) {
    Listener listener = new Listener();
    Output output = new Output();
    try {
      Transformer run = sheet.newTransformer();
      run.setErrorListener(listener);
      run.transform(new StreamSource(new File(document)), new StreamResult(output));
      byte[] all = listener.said.append(output).toString().getBytes(StandardCharsets.UTF_8);
      return RAN + warned + UUID.nameUUIDFromBytes(all);
    } catch (TooLong | StackOverflowError endless) {
      return TOO_LONG + warned;
    } catch (Exception failure) {
      return FAILED + warned;
    }
  }

  public static void main(String[] arguments) throws Exception {
    TransformerFactory xalan = new org.apache.xalan.processor.TransformerFactoryImpl();
    BufferedReader input =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null;) {
      String[] paths = line.split("\t");
      Listener listener = new Listener();
      xalan.setErrorListener(listener);
      Templates sheet = null;
      int ending = REFUSED;
      try {
        sheet = xalan.newTemplates(new StreamSource(new File(paths[0])));
      } catch (TransformerException | RuntimeException | StackOverflowError refusal) {
        // For a comparison in a call in a predicate, Xalan 2.7.2 reads its code at
        // the wrong place, and now and then past the end or in a circle.
        if (String.valueOf(refusal).contains("ArrayIndexOutOfBounds")
            || refusal instanceof StackOverflowError)
          ending = COMPILER_CRASHED;
      }
      String warned = listener.said.length() > 0 ? "W" : ".";
      StringJoiner reply = new StringJoiner(" ");
      for (int i = 1; i < paths.length; i++)
        reply.add(sheet == null ? ending + warned : run(sheet, paths[i], warned));
      System.out.println(reply);
    }
  }
}
