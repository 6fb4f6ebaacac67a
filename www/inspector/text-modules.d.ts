// The build bundles rule files as text.

declare module "*.fea" {
  const text: string;
  export default text;
}
