// Runs stylesheets in one JVM. The argument names a TransformerFactory. Each
// line of input has a stylesheet and a document, with a tab between them, and
// is answered by the Base64 of the output, or by "!" after an error.

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import javax.xml.transform.*;
import javax.xml.transform.stream.*;

public class Transform implements ErrorListener {
  public void warning(TransformerException ignored) {}

  public void error(TransformerException e) throws TransformerException {
    throw e;
  }

  public void fatalError(TransformerException e) throws TransformerException {
    throw e;
  }

  public static void main(String[] arguments) throws IOException {
    TransformerFactory factory = TransformerFactory.newInstance(arguments[0], null);
    factory.setErrorListener(new Transform());
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = in.readLine()) != null;) {
      String[] files = line.split("\t");
      StringWriter out = new StringWriter();
      try {
        Transformer sheet = factory.newTransformer(new StreamSource(new File(files[0])));
        sheet.setErrorListener(new Transform());
        sheet.transform(new StreamSource(new File(files[1])), new StreamResult(out));
        byte[] bytes = out.toString().getBytes(StandardCharsets.UTF_8);
        System.out.println(Base64.getEncoder().encodeToString(bytes));
      } catch (TransformerException | RuntimeException e) {
        System.out.println("!");
      }
    }
  }
}
